package view

import "gridauth/cmd/internal/config"

// A Profile is a saved profile as it is printed.
type Profile struct {
	Name    string `json:"name"`
	Default bool   `json:"default"`
	config.Profile
}

// Environment returns production, sandbox or local.
func (v Profile) Environment() string {
	target := config.Target{Local: v.Local, Sandbox: v.Sandbox}
	return target.Environment()
}

// About describes the profile in a list.
func (v Profile) About() string { return v.Environment() + " " + v.ClientID }
