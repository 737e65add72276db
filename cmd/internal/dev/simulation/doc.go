// Package simulation tests that gridauth says only what is true. It has nothing but tests.
//
// A seed makes a world: an emulator with one customer, a network that goes wrong,
// a thief, and an operator who runs real command lines and obeys their hints. It
// all happens in one process and in virtual time, so a seed always tells the same
// story. The truth is read from the emulator after every change, with no network
// in between, and each answer that gridauth gave is checked against it.
//
// Each file has one part:
//
//	world       what a seed sets up, and the order of a story
//	truth       every state of the account, and which request caused it
//	network     a real HTTP client and server on pipes
//	faults      what the network can do to a request
//	thief       what the thief can do
//	operator    choosing a command, and obeying its hint
//	run         running one command line, and what it saw and answered
//	commands    each command: its arguments, and what its answer claims
//	claims      whether a claim is true
//	checks      what must hold for every command
//	keys        whether the machine still has each key that Grid would accept
//	excuses     the cases in which a check may fail
//	story       all that happened, for a person to read
//
// To cover a new command, add an entry to commands, and its route to routes.
// docs/simulation.md says how to run it.
package simulation
