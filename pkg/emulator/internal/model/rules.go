package model

import (
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// This file has the rules for values that both a request and a seed can give.

// A FieldError says what is wrong with one field. The message follows the field's name in a sentence.
type FieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

// FieldErrors collects what is wrong with a request or a seed. It is nil if nothing is.
type FieldErrors []FieldError

// Add adds an error.
func (e *FieldErrors) Add(field, message string) {
	*e = append(*e, FieldError{Field: field, Message: message})
}

// Require adds an error unless valid is true.
func (e *FieldErrors) Require(valid bool, field, message string) {
	if !valid {
		e.Add(field, message)
	}
}

// OneOf adds an error unless the value is empty or is one of those allowed.
func (e *FieldErrors) OneOf(field, value string, allowed ...string) {
	if value != "" && !slices.Contains(allowed, value) {
		e.Add(field, "must be one of "+strings.Join(allowed, ", "))
	}
}

// CheckContacts adds what is wrong with an email address and a phone number. Either may be empty.
func (e *FieldErrors) CheckContacts(email, phone string) {
	e.Require(email == "" || IsEmail(email), "email", "is not an email address")
	e.Require(phone == "" || e164().MatchString(phone), "phoneNumber", "is not in E.164 form")
}

// CheckCustomer adds what is wrong with a customer's type and contacts.
func (e *FieldErrors) CheckCustomer(c Customer, protocol Protocol) {
	e.Require(c.Type == Individual || c.Type == Business, "customerType", "must be INDIVIDUAL or BUSINESS")
	e.CheckContacts(c.Email, c.Phone)
	e.Require(c.Phone == "" || protocol != May2026, "phoneNumber", "is not in protocol 2026-05")
}

// CheckBankNumbers adds what is wrong with a bank account's numbers. prefix begins the names of their fields.
func (e *FieldErrors) CheckBankNumbers(prefix string, info BankInfo) {
	isRoutingNumber := len(info.Routing) == 9 && strings.Trim(info.Routing, "0123456789") == ""
	e.Require(info.Number != "", prefix+"accountNumber", "is required")
	e.Require(len(info.Number) <= 34, prefix+"accountNumber", "is over 34 characters")
	e.Require(isRoutingNumber, prefix+"routingNumber", "must be 9 digits")
}

// String joins the errors in one message.
func (e FieldErrors) String() string {
	var sentences []string
	for _, each := range e {
		sentences = append(sentences, each.Field+" "+each.Message)
	}
	return strings.Join(sentences, "; ")
}

var e164 = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\+[1-9]\d{1,14}$`)
})

// IsEmail reports whether s is an email address with no name or brackets around it.
func IsEmail(s string) bool {
	address, err := mail.ParseAddress(s)
	return err == nil && address.Address == s
}

// NicknameRule is the message for a nickname that fails [IsNickname].
const NicknameRule = "must be 1 to 100 characters, with no <, > or control character"

// IsNickname reports whether Grid takes s, which is already trimmed, as a credential's nickname.
func IsNickname(s string) bool {
	if s == "" || utf8.RuneCountInString(s) > 100 {
		return false
	}
	return !strings.ContainsAny(s, "<>") && !strings.ContainsFunc(s, unicode.IsControl)
}

// KeyNicknameRule is the message for a nickname that fails [IsKeyNickname].
const KeyNicknameRule = "must be 1 to 256 characters"

// IsKeyNickname reports whether Grid takes s as a delegated key's nickname.
func IsKeyNickname(s string) bool {
	return s != "" && utf8.RuneCountInString(s) <= 256
}

// AdminReferenceRule is the message for a reference that fails [IsAdminReference].
const AdminReferenceRule = "must be 1 to 255 characters"

// IsAdminReference reports whether Grid takes s as the name of an administrator.
func IsAdminReference(s string) bool {
	return s != "" && utf8.RuneCountInString(s) <= 255
}
