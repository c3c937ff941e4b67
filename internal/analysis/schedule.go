package analysis

import (
	"cmp"
	"context"
	"time"

	"imscheck/internal/timeline"
)

// When a UE is judged before the end of the capture, so that its messages can be released.
const (
	checkpointEvery = time.Minute
	// quiet outlasts every transaction. It is enough for a UE that holds many messages or has de-registered.
	quiet        = 2 * time.Minute
	manyMessages = 64
	// longQuiet outlasts the pauses of a test case.
	longQuiet = 40 * time.Minute
	// A UE is forgotten this long after its last message and the end of its registration.
	forgetAfter = time.Hour
	// Once so many messages wait, an audit no longer allows for the pauses of a test case.
	defaultCrowd = 1 << 16
)

// Each UE that is judged at the end of the capture frees leastPerUE bytes, which its results may take. That matters from manyUEs on.
const manyUEs, leastPerUE = 1000, 4 << 10

// checkpoint judges the UEs that have fallen quiet, and forgets those that are gone.
func (r *run) checkpoint(ctx context.Context) {
	if r.now.Sub(r.lastCheckpoint).Abs() < checkpointEvery {
		return
	}
	sinceLast := r.now.Sub(r.lastCheckpoint)
	r.lastCheckpoint = r.now
	r.filing.Wait()
	r.noteCrowd()
	var due []turn
	gone := map[*timeline.UE]bool{}
	for _, u := range r.directory.Active() {
		switch idle := r.now.Sub(u.Last); {
		case idle < quiet || u.AwaitsKeys():
		case r.isGone(u):
			due, gone[u] = append(due, turn{ue: u, final: true}), true
		case hasPausedForLong(u, idle), isWorthReleasing(u), r.crowded && hasJustPaused(u, idle, sinceLast):
			due = append(due, turn{ue: u})
		}
	}
	if !r.profileKnown() && r.directory.Count() <= 1 {
		return // the profile may yet prove to be another UE's
	}
	r.evaluate(ctx, due)
	r.directory.Drop(r.now, func(u *timeline.UE) bool { return gone[u] })
	r.forgetEvidence()
}

// noteCrowd has an audit keep less from now on, if the UEs hold too much.
func (r *run) noteCrowd() {
	if r.crowded || len(r.cases) > 0 {
		return
	}
	held := 0
	for _, u := range r.directory.Active() {
		held += u.Held()
	}
	if r.crowded = held >= cmp.Or(r.Crowd, defaultCrowd); r.crowded {
		r.decoder.ForgetReplacedSAs()
	}
}

// hasJustPaused reports whether a UE with a few new messages has become quiet since the last checkpoint.
func hasJustPaused(u *timeline.UE, idle, sinceCheckpoint time.Duration) bool {
	return u.Held() > u.Tried && u.Tried < manyMessages && idle-sinceCheckpoint < quiet
}

// isGone reports whether a UE has nothing new to judge, and its registration ran out long ago.
func (r *run) isGone(u *timeline.UE) bool {
	nothingNew := u.Held() == 0 || u.Held() == u.Tried
	return nothingNew && r.now.Sub(max(u.Last, u.Expiry)) > forgetAfter
}

// hasPausedForLong reports whether a UE has new messages, and has been idle for longer than any test case pauses.
func hasPausedForLong(u *timeline.UE, idle time.Duration) bool {
	if u.Held() <= u.Tried {
		return false
	}
	if u.Tried >= manyMessages {
		return idle > forgetAfter // each try reads them all again
	}
	return idle > longQuiet
}

// isWorthReleasing reports whether to try a quiet UE early. Its messages must have
// doubled since the last try, so that all the tries together take linear time.
func isWorthReleasing(u *timeline.UE) bool {
	if u.Held() <= 2*u.Tried {
		return false
	}
	return u.Held() >= manyMessages || u.HasLeft()
}

// judgeAll judges what is left at the end of the capture.
func (r *run) judgeAll(ctx context.Context) {
	var due []turn
	for _, u := range r.directory.Active() {
		if u.Held() > 0 || r.ues[u.Number] {
			due = append(due, turn{ue: u, final: true})
		}
	}
	r.evidence.Core.Finish(r.now)
	if len(due) >= manyUEs {
		r.results.Allow(leastPerUE * len(due))
	}
	r.evaluate(ctx, due)
}
