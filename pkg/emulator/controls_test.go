package emulator

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator/internal/routes"
	"gridauth/pkg/emulator/internal/seed"
)

// fault sets one; rest is the JSON of its kind, and of any further fields.
func (r rig) fault(method, path, rest string) {
	r.Helper()
	r.want(r.send("POST", "/_emulator/faults", fmt.Sprintf(`{"method":%q,"path":%q,"fault":%s}`, method, path, rest)),
		200, path)
}

func TestOnlyHealthIsPublic(t *testing.T) {
	r := newRig(t, december())
	for _, route := range routes.Table() {
		status := 401
		if route.Pattern == "/_emulator/health" {
			status = 200
		}
		r.want(r.send(route.Method, route.Pattern, "", "Authorization", ""), status, "")
	}
	w := httptest.NewRecorder()
	r.e.ServeHTTP(w, httptest.NewRequest("GET", "/_emulator/health", nil))
	if w.Code != 200 || r.e.Health(t.Context()) != nil {
		t.Errorf("at the root, got %d %s", w.Code, w.Body)
	}
	readOnly := newRig(t, Config{ReadOnly: true})
	readOnly.want(readOnly.send("HEAD", "/_emulator/health", "", "Authorization", ""), 200, "")
}

func TestProcessingHitsOnlyWhatWouldTakeEffect(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		r.fault("POST", "/auth/credentials/*/verify", `"processing","times":2`)
		wrong, _ := r.proof("111111")
		r.want(r.send("POST", r.verifyPath(), wrong), 401, "Invalid OTP code")
		body, key := r.proof(OTP)
		headers := stamped(key, r.want(r.send("POST", r.verifyPath(), body), 202, ""))
		for range 2 {
			r.want(r.send("POST", r.verifyPath(), body, headers...), 200, `"status":"PROCESSING"`)
			r.count(r.list("sessions", AccountID), 0)
			r.advance(challengeLife) // neither the code nor the request id expires meanwhile
		}
		r.want(r.send("POST", r.verifyPath(), body, headers...), 200, "Session:")
		r.want(r.send("POST", r.verifyPath(), body, headers...), 401, "has been used")
		r.count(r.list("sessions", AccountID), 1)

		r.fault("*", "/auth/credentials/*/challenge", `"processing"`)
		r.want(r.send("POST", "/auth/credentials/"+r.email+"/challenge", ""), 200, "PROCESSING")
		r.count(r.send("GET", "/_emulator/inbox", ""), 2)
	})
}

func TestATokenStaysFreshWhileItSettles(t *testing.T) {
	r := newRig(t, Config{})
	_, key := r.login()
	path := "/auth/credentials/" + r.signed(key, "POST", "/auth/credentials", addOAuth("")).ID + "/verify"
	body, _ := oauthLogin()
	r.fault("POST", path, `"processing"`)
	r.want(r.send("POST", path, body), 200, "PROCESSING")
	r.advance(2 * time.Minute)
	r.want(r.send("POST", path, body), 200, "Session:")
	r.want(r.send("POST", path, body), 401, "iat")
}

func TestAnExportExpiresWhileItSettles(t *testing.T) {
	r := newRig(t, Config{})
	_, key := r.login()
	path, body := privacyPath+"/export", keyBody(key.Public().Uncompressed())
	r.fault("POST", path, `"processing"`)
	headers := stamped(key, r.send("POST", path, body))
	r.want(r.send("POST", path, body, headers...), 200, "PROCESSING")
	r.advance(challengeLife)
	r.want(r.send("POST", path, body, headers...), 401, "expired")
}

func TestFaults(t *testing.T) {
	bothStores(t, Config{}, func(r rig) {
		const create = `{"customerType":"INDIVIDUAL","email":"a@example.com"}`
		r.fault("GET", "/customers", `"rate-limit","delay":"3s","times":2,"skip":1`)
		r.fault("POST", "/customers", `"error"`)
		r.fault("POST", "/customers", `"error","status":409,"code":"OPERATION_IN_PROGRESS"`)
		r.want(r.send("POST", "/customers", create), 500, "INTERNAL_ERROR")
		r.want(r.send("POST", "/customers", create), 409, "OPERATION_IN_PROGRESS")
		r.count(r.send("GET", "/customers", ""), 1)
		for range 2 {
			if wait := r.want(r.send("GET", "/customers", ""), 429, "RATE_LIMITED").header.Get("Retry-After"); wait != "3" {
				r.Errorf("Retry-After is %q", wait)
			}
		}

		server := httptest.NewServer(r.e)
		defer server.Close()
		post := func(ctx context.Context, transport http.RoundTripper) error {
			req := must(http.NewRequestWithContext(ctx, "POST", server.URL+"/customers", strings.NewReader(create)))
			req.SetBasicAuth(ClientID, ClientSecret)
			req.Header.Set("Content-Type", "application/json")
			reply, err := transport.RoundTrip(req)
			if err == nil {
				return reply.Body.Close()
			}
			return err
		}
		must(0, r.e.AddFault(r.Context(), Fault{Path: "/customers", Kind: FaultLostReply, Times: 2}))
		if post(r.Context(), r.e) == nil || post(r.Context(), server.Client().Transport) == nil {
			r.Error("a reply was not lost")
		}
		r.count(r.send("GET", "/customers", ""), 3)

		must(0, r.e.AddFault(r.Context(),
			Fault{Method: "post", Path: BasePath + "/customers", Kind: FaultDelay, Delay: time.Hour, Times: 9}))
		ctx, cancel := context.WithCancel(r.Context())
		held := make(chan error)
		go func() { held <- post(ctx, r.e) }()
		for len(r.send("GET", "/customers", "").Data) < 4 { // others are served meanwhile
			select {
			case err := <-held:
				r.Fatalf("the reply was not held: %v", err)
			case <-time.After(time.Millisecond):
			}
		}
		cancel()
		if !errors.Is(<-held, context.Canceled) {
			r.Error("the reply was not held")
		}
		r.want(r.send("GET", "/_emulator/faults", ""), 200, `"times":8`)
		r.want(r.send("DELETE", "/_emulator/faults", ""), 204, "")
		r.want(r.send("POST", "/customers", create), 201, "")
	})
}

func TestAFaultThatCouldNotHitIsRefused(t *testing.T) {
	r := newRig(t, Config{})
	for body, field := range map[string]string{
		`{"path":"/customers","fault":"slow"}`:                    "fault",
		`{"path":"/costumers","fault":"error"}`:                   "path",
		`{"path":"/_emulator/reset","fault":"error"}`:             "path",
		`{"method":"PUT","path":"/customers","fault":"error"}`:    "path",
		`{"path":"/customers","fault":"processing"}`:              "path",
		`{"path":"/auth/admin-credentials","fault":"error"}`:      "path",
		`{"path":"/customers","fault":"error","times":0}`:         "times",
		`{"path":"/customers","fault":"error","times":-1}`:        "times",
		`{"path":"/customers","fault":"error","times":"2"}`:       "times",
		`{"path":"/customers","fault":"error","count":2}`:         "count",
		`{"path":"/customers","fault":"error","status":200}`:      "status",
		`{"path":"/customers","fault":"delay","delay":"a while"}`: "delay",
	} {
		r.want(r.send("POST", "/_emulator/faults", body), 400, `"message":"`+field+" ")
	}
	if r.e.AddFault(t.Context(), Fault{Path: "/customers"}) == nil {
		t.Error("a fault of no kind was set")
	}
}

func TestRandomCodesAndTheInbox(t *testing.T) {
	bothStores(t, Config{RandomCodes: true}, func(r rig) {
		challenge := func() string {
			return r.send("POST", "/auth/credentials/"+r.email+"/challenge", "").OTPEncryptionTargetBundle
		}
		try := func(target, code string) answer {
			body, _ := seal(target, code)
			return r.send("POST", r.verifyPath(), body)
		}
		r.want(try(challenge(), OTP), 401, "Invalid OTP code")
		r.want(r.send("PATCH", "/config",
			`{"embeddedWalletConfig":{"otpLength":12,"alphanumeric":true,"expirationSeconds":3600}}`), 200, "")
		target := challenge()
		inbox := r.count(r.send("GET", "/_emulator/inbox?to=Dev@example.com", ""), 2).Data
		if codes := inbox[0].Code + " " + inbox[1].Code; !regexp.MustCompile(`^[0-9A-Z]{12} \d{6}$`).MatchString(codes) {
			r.Errorf("the codes are %s", codes)
		}
		r.advance(59 * time.Minute)
		r.want(try(target, inbox[1].Code), 401, "Invalid OTP code")
		r.want(try(target, must(r.e.Inbox(r.Context(), "dev@example.com"))[0].Code), 202, "")
		r.advance(time.Minute)
		r.want(try(target, inbox[0].Code), 401, "expired")
	})
}

func TestConfig(t *testing.T) {
	r := newRig(t, december())
	refused := r.send("PATCH", "/config",
		`{"embeddedWalletConfig":{"otpLength":13,"sessionLifetime":59,"expirationSeconds":60}}`)
	r.want(r.want(refused, 400, `"field":"embeddedWalletConfig.otpLength"`),
		400, `"field":"embeddedWalletConfig.sessionLifetime"`)
	r.want(r.send("PATCH", "/config", `{"webhookEndpoint":"https://hooks.invalid"}`), 400, "webhookEndpoint")
	r.want(r.send("PATCH", "/config", `{"embeddedWalletConfig":{"otpLength":8}}`), 200, "")
	r.want(r.send("GET", "/config", ""),
		200, `"otpLength":8,"alphanumeric":false,"expirationSeconds":300,"sessionLifetime":900`)
	_, key := r.login()
	r.signed(key, "POST", "/auth/credentials", `{"type":"SMS_OTP","accountId":"`+AccountID+`"}`)
	r.want(r.send("GET", "/_emulator/inbox?to=+15551234567", ""), 200, `"code":"00000000"`)
}

func TestChallengeLimit(t *testing.T) {
	for limit, last := range map[int]int{0: 200, 3: 429} {
		r := newRig(t, Config{ChallengeLimit: limit})
		for range 3 {
			r.proof(OTP)
		}
		r.want(r.send("POST", "/auth/credentials/"+r.email+"/challenge", ""), last, "")
		r.advance(time.Minute)
		r.login()
	}
}

func TestRequestsAreListedWithoutSecrets(t *testing.T) {
	var told []Request
	r := newRig(t, Config{Protocol: May2026, OnRequest: func(r Request) { told = append(told, r) }})
	wrong, _ := r.proof("987654")
	r.send("POST", r.verifyPath()+"?otp=987654", wrong)
	listed := r.count(r.send("GET", "/_emulator/requests", ""), 3)
	r.want(listed, 200, `/verify","query":"otp=REDACTED","status":401,"code":"UNAUTHORIZED","reason":"Invalid OTP code"`)
	if strings.Contains(listed.raw, "987654") || listed.Data[0].Code == "" || len(told) != 4 {
		t.Errorf("got %s, and was told %+v", listed.raw, told)
	}
	for range logSize {
		r.send("GET", "/config", "")
	}
	if len(r.e.Requests()) != logSize {
		t.Errorf("%d requests are kept", len(r.e.Requests()))
	}
}

func TestReset(t *testing.T) {
	config := december()
	config.Seed = must(ParseSeed([]byte(exampleSeed)))
	bothStores(t, config, func(r rig) {
		look := func() string {
			return r.send("GET", "/customers", "").raw + r.send("GET", "/config", "").raw + r.list("sessions", AccountID).raw +
				r.send("GET", "/_emulator/inbox", "").raw + r.send("GET", "/_emulator/faults", "").raw
		}
		before := look()
		r.login()
		r.open(`"customerType":"INDIVIDUAL"`)
		r.send("PATCH", "/config", `{"embeddedWalletConfig":{"otpLength":8}}`)
		r.fault("", "/quotes", `"error"`)
		r.advance(time.Hour)
		if r.stateFile != "" { // another process, which was given no seed
			r = newRig(r.T, Config{StateFile: r.stateFile})
		}
		r.want(r.send("POST", "/_emulator/reset", ""), 200, "")
		r.count(r.send("GET", "/_emulator/requests", ""), 0)
		if after := look(); after != before {
			r.Errorf("got %s, want %s", after, before)
		}
		r.count(r.list("sessions", seed.FixedID("InternalAccount", "seed1")), 2)
	})
}
