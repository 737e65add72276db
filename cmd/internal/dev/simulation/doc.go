// Package simulation tests that gridauth says only what is true. It has nothing but tests.
//
// A seed makes a world: an emulator with one customer, a network that goes wrong,
// a thief, and an operator who runs real command lines and obeys their hints. It
// all happens in one process and in virtual time, so a seed always tells the same
// story. The truth is read from the emulator after every change, with no network
// in between, and each answer that gridauth gave is checked against it.
//
// Each file has one part. First the world:
//
//	world       what a seed sets up, and the order of a story
//	truth       every state of the account, and which request caused it
//	facts       what a state is made of
//	requests    a request, and its reply
//	link        a real HTTP client and server on pipes
//	network     when a request goes wrong
//	faults      how it goes wrong
//	lag         reads that show the past
//	thief       what the thief can do
//	operator    choosing a command, and obeying its hint
//	process     running it: with failing output, Ctrl-C, a kill, or beside another
//	run         what it saw and answered
//	story       all that happened, for a person to read
//
// Then what is checked:
//
//	commands    the table of commands. Their arguments, and what their answers claim,
//	            are in sessions, credentials, customer, payments, lockdown, reading and audit.
//	claims      whether a claim is true
//	checks      what must hold for every command
//	history     whether the history is true
//	keys        whether the machine still has each key that Grid would accept
//	excuses     the cases in which a check may fail
//
// To cover a new command, add an entry to commands, and its route to routes.
// A new kind of change also needs a fact in observe.
// docs/simulation.md says how to run it.
package simulation
