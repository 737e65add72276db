package routes

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/json"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"gridauth/pkg/emulator/internal/model"
)

// This file reads a request's headers by HTTP's rules: space around a value does
// not count, nor does the letter case of a scheme, a media type or a coding.

// headerValue returns a header that has a single value.
func (x *exchange) headerValue(name string) string {
	return strings.TrimSpace(x.request.Header.Get(name))
}

// checkHeaders refuses a request that gives a huge value, or two values where there can be one.
func (x *exchange) checkHeaders() *reply {
	for _, name := range []string{"Authorization", "Idempotency-Key", "Request-Id", stampHeader, ownershipHeader} {
		if !model.IsShortText(x.headerValue(name)) {
			return invalid("the " + name + " header " + model.TextRule)
		}
		for _, value := range x.request.Header.Values(name) {
			if strings.TrimSpace(value) != x.headerValue(name) {
				return invalid("the " + name + " header is given twice, with different values")
			}
		}
	}
	return nil
}

func (x *exchange) hasAPICredentials() bool {
	// HTTP allows any number of spaces after the scheme, and net/http only one.
	tidied := strings.Join(strings.Fields(x.headerValue("Authorization")), " ")
	request := http.Request{Header: http.Header{"Authorization": {tidied}}}
	id, secret, _ := request.BasicAuth()
	return id == clientID && secret == clientSecret
}

// sendsJSON reports whether the request says that its body is JSON.
func (x *exchange) sendsJSON() bool {
	mediaType, _, _ := strings.Cut(x.headerValue("Content-Type"), ";")
	return strings.EqualFold(strings.TrimSpace(mediaType), "application/json")
}

// checkCharset refuses a body that is in the charset that it declares, and so not in UTF-8.
func (x *exchange) checkCharset() *reply {
	_, parameters, _ := mime.ParseMediaType(x.headerValue("Content-Type")) // A malformed one declares nothing.
	charset := strings.ToLower(parameters["charset"])
	isUTF8 := utf8.Valid(x.body) && !bytes.Contains(x.body, []byte{0})
	if isUTF8 || charset == "" || charset == "utf-8" {
		return nil
	}
	return unsupportedMedia("JSON must be sent in UTF-8, not " + charset)
}

// checkSite refuses a POST that another site's page made a browser send. A browser that has
// shown the emulator's page adds the API credentials by itself. It sends no JSON for another site.
func (x *exchange) checkSite() *reply {
	site := x.headerValue("Sec-Fetch-Site")
	isForeign := site == "cross-site" || site == "same-site"
	if isForeign && x.request.Method == http.MethodPost && !x.sendsJSON() {
		return refuse(http.StatusForbidden, "FORBIDDEN", "a page of another site cannot change the emulator")
	}
	return nil
}

// decompressBody undoes the Content-Encoding, whose codings are listed in the order that they were applied.
func (x *exchange) decompressBody() *reply {
	codings := strings.Split(strings.Join(x.request.Header.Values("Content-Encoding"), ","), ",")
	for _, coding := range slices.Backward(codings) {
		coding = strings.ToLower(strings.TrimSpace(coding))
		if coding == "" || coding == "identity" || len(x.body) == 0 {
			continue
		}
		if refusal := x.undoCoding(coding); refusal != nil {
			return refusal
		}
	}
	return nil
}

func (x *exchange) undoCoding(coding string) *reply {
	var reader io.ReadCloser
	var err error
	switch {
	case coding == "gzip" || coding == "x-gzip":
		reader, err = gzip.NewReader(bytes.NewReader(x.body))
	case coding == "deflate":
		reader, err = zlib.NewReader(bytes.NewReader(x.body))
	case json.Valid(x.body):
		x.ignore("Content-Encoding") // Some clients put a charset here, and send plain JSON.
		return nil
	default:
		x.header.Set("Accept-Encoding", "gzip, deflate")
		return unsupportedMedia("the Content-Encoding must be gzip or deflate, not " + coding)
	}
	if err != nil {
		return invalid("the Content-Encoding is " + coding + ", but the body is not")
	}
	x.body, err = io.ReadAll(http.MaxBytesReader(nil, reader, maxBody))
	if err != nil {
		return invalid("the body's " + coding + " is damaged, or holds over 64 KiB")
	}
	return nil
}

func unsupportedMedia(message string) *reply {
	return refuse(http.StatusUnsupportedMediaType, "INVALID_INPUT", message)
}
