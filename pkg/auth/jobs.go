package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Removing a way in is half a job: the sessions that came by it must end too. The record
// has a [session.Job] from before the first half until the second has been seen to be
// done, so that a command which is killed in between can be run again.

// beginJobs writes jobs to the record. It returns those that were not there already.
func (s *signing) beginJobs(ctx context.Context, jobs ...session.Job) (added []session.Job, err error) {
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	err = s.updateOwn(ctx, func(state *session.State) {
		for _, job := range jobs {
			if !slices.ContainsFunc(state.Jobs, job.Is) {
				job.At = s.account.client.Now()
				state.Jobs = append(state.Jobs, job)
				added = append(added, job)
			}
		}
	})
	if err != nil {
		return nil, fmt.Errorf("nothing was sent, because this machine's record cannot be written: %w", err)
	}
	return added, nil
}

// finishJobs drops the jobs that fit from the wallet's records. No record may be locked.
func (a *Account) finishJobs(ctx context.Context, fits func(session.Job) bool) {
	hasOne := func(record session.State) bool { return slices.ContainsFunc(record.Jobs, fits) }
	a.updateWallet(context.WithoutCancel(ctx), hasOne, func(record *session.State) {
		record.Jobs = slices.DeleteFunc(record.Jobs, fits)
	})
}

// among returns the test of whether a job is one of jobs.
func among(jobs []session.Job) func(session.Job) bool {
	return func(job session.Job) bool { return slices.ContainsFunc(jobs, job.Is) }
}

func (a *Account) jobs() []session.Job {
	var jobs []session.Job
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID) // one that cannot be read has no job to go on with
		jobs = append(jobs, record.Jobs...)
	}
	return jobs
}

// Unfinished returns the credentials that this machine has revoked, or may have, and whose
// sessions it has not seen to end. Revoking them again finishes that. It asks Grid nothing.
func (a *Account) Unfinished() []grid.Credential {
	var credentials []grid.Credential
	for _, job := range a.jobs() {
		if job.Credential != nil {
			credentials = append(credentials, *job.Credential)
		}
	}
	return credentials
}

func jobsToRevoke(credentials []grid.Credential) []session.Job {
	var jobs []session.Job
	for _, c := range credentials {
		jobs = append(jobs, session.Job{Credential: &c})
	}
	return jobs
}
