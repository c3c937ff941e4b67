package analysis

import (
	"context"
	"slices"

	"imscheck/internal/analysis/results"
	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/judge"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/profile"
	"imscheck/internal/judge/record"
	"imscheck/internal/outcome"
	"imscheck/internal/support/parallel"
	"imscheck/internal/support/secret"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
	"imscheck/report"
)

// judged collects what the UEs were found to have done.
type judged struct {
	results  *results.Store
	sections []section
	// hasOrdinaryPhone is set once a result is of a UE with no mark of IMS so far.
	hasOrdinaryPhone bool
	lastCheckpoint   capture.Time
	// crowded is set, in an audit, from the time that too many messages waited to be judged.
	crowded bool
	// subscriberSeen is set once a UE answers to an identity in the profile.
	subscriberSeen bool
	ues            map[int]bool // by number, those that were judged
	crashed        int          // UEs whose messages made this program panic
	setAside       int          // messages that were dropped before their UE was known
	// sole is the one UE of the capture, if it has just one.
	sole *timeline.UE
	// sipGap and webGap are the first reasons that a whole attempt may have been missed.
	sipGap, webGap, xcapOverTLS *decode.Gap
	blindSpots
}

// turn is a UE that is to be judged. It is final if no later message will be judged with it.
type turn struct {
	ue    *timeline.UE
	final bool
}

// evaluation is the judging of one UE, and what came of it.
type evaluation struct {
	turn

	// done is false if it was too early. The rest is set only for a UE that was asked for.
	done, crashed  bool
	results        []record.Result
	unjudged       int
	ladder         []report.Message
	sipGap, webGap *decode.Gap
	obstacles      []outcome.Obstacle
	unseenSide     witness.Side
	untimed        bool
}

func (r *run) isWanted(u *timeline.UE) bool { return r.UE == "" || u.Answers(r.UE) }

func isSubscriber(u *timeline.UE, p *profile.Profile) bool {
	names := slices.Concat([]string{p.IMSI, p.ISIM.IMPI, p.AfterRefresh.IMPI}, p.ISIM.IMPUs, p.AfterRefresh.IMPUs)
	return slices.ContainsFunc(names, func(name string) bool { return name != "" && u.Answers(name) })
}

// profileKnown reports whether it is settled whose identities the profile gives.
func (r *run) profileKnown() bool {
	p := r.settings.Profile
	if p.NamesSubscriber() && !r.subscriberSeen {
		r.subscriberSeen = slices.ContainsFunc(r.directory.Active(), func(u *timeline.UE) bool { return isSubscriber(u, p) })
	}
	return r.subscriberSeen || !p.NamesSubscriber()
}

// evaluate judges the UEs in parallel, and takes in what it finds in their order.
func (r *run) evaluate(ctx context.Context, due []turn) {
	// If no UE is the profile's, a lone one has the wrong identity. Among several, nobody can tell which.
	own, others := r.settings, r.settings
	wanted := len(r.ues)
	for _, u := range r.directory.Active() {
		if u.Held() > 0 && !r.ues[u.Number] && r.isWanted(u) {
			wanted++
		}
	}
	mayBeOthers := r.profileKnown() || wanted > 1 || own.Profile.OneOfSeveral
	if own.Profile.NamesSubscriber() && mayBeOthers {
		others.Profile = own.Profile.ForOthers()
	}
	r.evidence.Core.Settle(r.now)
	for some := range slices.Chunk(due, judgedAtOnce) {
		if ctx.Err() != nil {
			return
		}
		evaluations := make([]evaluation, len(some))
		parallel.Each(r.workers, len(some), func(i int) {
			ev, settings := &evaluations[i], &others
			if ev.turn = some[i]; own.Profile != others.Profile && isSubscriber(ev.ue, own.Profile) {
				settings = &own
			}
			if ctx.Err() == nil {
				r.judge(ev, settings)
			}
		})
		for i := range evaluations {
			r.record(&evaluations[i])
		}
	}
}

// judgedAtOnce bounds the UEs whose results wait to be stored.
const judgedAtOnce = 512

// judge runs on any goroutine, and changes nothing but the evaluation and its UE.
func (r *run) judge(ev *evaluation, settings *check.Settings) {
	defer func() {
		if fault := recover(); fault != nil {
			ev.done, ev.crashed, ev.results = true, true, []record.Result{judge.Crashed(ev.ue, fault)}
			secret.HideIn(&ev.results[0].Result)
			ev.ue.Discard()
		}
	}()
	u := ev.ue
	t := timeline.Track(u, r.start, max(r.now, u.Last))
	defer t.Release()
	t.BeyondSIPPort = r.beyondSIPPort
	var all judge.Judgement
	var procedures outcome.Procedures
	if r.isWanted(u) {
		procedures = outcome.Of(t, &r.evidence)
		all = judge.Timeline(t, r.cases, settings)
	}
	mayChange := all.Provisional || procedures.Ongoing
	if ev.done = ev.final || !mayChange; !ev.done {
		t.Postpone()
		return
	}
	ev.results, ev.sipGap, ev.webGap = all.Results, firstGap(t), check.WebGap(t, 0, t.End)
	r.attachOutcomes(ev, procedures)
	for i := range ev.results {
		readyForStore(&ev.results[i].Result, t)
	}
	if r.Ladders != NoLadders {
		ev.ladder = ladderOf(t)
	}
	if len(ev.ladder) > 0 || len(ev.obstacles) > 0 {
		t.KeepTexts()
	}
	ev.unseenSide, ev.untimed = witness.OneSided(t), !witness.HasTimestamps(t)
	ev.unjudged = unjudged(t, ev.results)
	if ev.final {
		u.Close()
	} else {
		t.Commit()
	}
}

func (r *run) record(ev *evaluation) {
	if !ev.done || !r.isWanted(ev.ue) {
		return
	}
	if r.ues == nil {
		r.ues = map[int]bool{}
	}
	if r.ues[ev.ue.Number], r.sole = true, ev.ue; len(r.ues) > 1 {
		r.sole = nil
	}
	r.noteBlindSpots(ev)
	r.out.Report.Capture.Unjudged += ev.unjudged
	r.setAside, ev.ue.SetAside = r.setAside+ev.ue.SetAside, 0
	r.recordObstacles(ev)
	if ev.crashed {
		r.crashed++
	}
	for i := range ev.results {
		r.addResult(&ev.results[i])
	}
	if r.sipGap == nil {
		r.sipGap = ev.sipGap
	}
	if r.webGap == nil {
		r.webGap = ev.webGap
	}
	if r.Ladders != NoLadders {
		r.addLadder(ev)
	}
}
