package conformance

import (
	"slices"
	"strings"
	"testing"
	"time"

	"imscheck/internal/judge/check"
	"imscheck/internal/testing/synth"
	"imscheck/report"
)

var transports = []synth.Config{{}, {TCP: true}}

func inBothModes(in input) []input { return []input{in, in.audit().withoutProfile()} }

func TestAConformingRunNeverFailsForWhatTheCaptureLost(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range transports {
			for _, c := range losses(t, lingering(id, phone), 2) {
				s := sceneOf(lingering(id, phone))
				if c.apply(s); leavesNoSign(s) {
					continue
				}
				for _, in := range inBothModes(s.input(id)) {
					if got := in.judge(t); got.Verdict == report.Fail {
						t.Errorf("TCP %t, case %q, %s: %s", phone.TCP, in.id, c.name, firstFailure(got))
					}
				}
			}
		}
	})
}

// leavesNoSign reports whether the capture lost the last message of the UE over UDP with all that followed, and
// the network repeats nothing for want of it. That is the very capture that a UE which never sent it would give.
func leavesNoSign(s *scene) bool {
	last := len(s.Messages)
	for last > 0 && !s.shows(s.Messages[last-1]) {
		last--
	}
	if s.TCP || s.lostKey != nil || last == len(s.Messages) {
		return false
	}
	next := s.Messages[last]
	isRepeatedFor := next.Name == ">ACK" || next.Name == ">PRACK" || strings.HasPrefix(next.Text, "SIP/")
	if strings.HasSuffix(next.Name, " INVITE") { // once it has any response, an INVITE is not repeated
		isRepeatedFor = s.Messages[last-1].Name == "<INVITE"
	}
	return next.FromUE() && !isRepeatedFor
}

// firstFailure quotes the first finding that gives the verdict.
func firstFailure(r *report.Report) string {
	for _, x := range r.Results {
		for _, f := range x.Findings {
			if check.VerdictOf(f.Level) == r.Verdict {
				return x.Case + " " + f.Rule + ": " + f.Message
			}
		}
	}
	return "no finding"
}

func TestAConformingRunPassesInAnyCompany(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range transports {
			for _, c := range company(t, lingering(id, phone), 1) {
				s := sceneOf(lingering(id, phone))
				c.apply(s)
				for _, in := range inBothModes(s.input(id)) {
					in.ue = s.IMSI()
					if s.ISIM || s.Scheme == synth.Digest {
						in.ue = "user1.private"
					}
					if !slices.ContainsFunc(s.Messages, func(m *synth.Message) bool { return m.Name == ">REGISTER" }) { // a phone with no USIM
						in.ue = s.Address().String()
					}
					if got := in.judge(t); got.Verdict != report.Pass {
						t.Errorf("TCP %t, case %q, %s: %s", phone.TCP, in.id, c.name, firstFailure(got))
					}
				}
			}
		}
	})
}

// stepsOfUE returns the numbers of the messages that the case lists for the UE, and that of its first message.
func stepsOfUE(t *testing.T, id string, r *synth.Run) (numbers []int, first int) {
	frames, first := r.Frames(), len(r.Messages)
	for _, step := range inputOf(id, r).judge(t).Results[0].Steps {
		if step.Frame == 0 {
			continue
		}
		n := slices.Index(r.Messages, frames[step.Frame-1].Completes)
		if first = min(first, n); step.From == report.UE && step.Message[0] != '(' {
			numbers = append(numbers, n)
		}
	}
	return numbers, first
}

func failsBy(r *report.Report, test func(report.Finding) bool) bool {
	return slices.ContainsFunc(findings(r), func(f report.Finding) bool { return f.Level == report.LevelFail && test(f) })
}

// spoil gives a message a fault that is quoted with ".9" at its end. It leaves the first bytes alone, by which a message is found after a hole.
func spoil(m *synth.Message) {
	if m.Header("CSeq") == "" {
		m.Replace(`\A(.*?HTTP/1)\.[01]`, "$1.9")
	} else {
		m.Replace(`^(CSeq: .*)`, "$1\r\nno header.9")
	}
}

// The fault is in one message, and takes nothing else to prove it.
func TestAFaultyMessageFailsWhereverItCanBeRead(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range transports {
			whole := lingering(id, phone)
			steps, first := stepsOfUE(t, id, whole)
			lossy := losses(t, whole, 1)
			for i, c := range slices.Concat(lossy, company(t, whole, 1)) {
				r, n := lingering(id, phone), steps[i%len(steps)]
				faulty, before := r.Messages[n], slices.Clone(r.Messages[first:n])
				spoil(faulty)
				s := sceneOf(r)
				if c.apply(s); !s.shows(faulty) {
					continue
				}
				for _, in := range inBothModes(s.input(id)) {
					// A case has no step for the message unless the capture shows how the run got there.
					if in.id != "" && slices.ContainsFunc(before, func(m *synth.Message) bool { return !s.shows(m) }) {
						continue
					}
					in.ue = faulty.Path.UE.Addr().String() // what is left may have nothing that marks a UE
					got := in.judge(t)
					if in.id != "" && i < len(lossy) && len(got.Results[0].Steps) == 0 { // what its first message is for may rest on others
						continue
					}
					if !failsBy(got, func(f report.Finding) bool { return strings.HasSuffix(f.Actual, ".9") }) {
						t.Errorf("TCP %t, case %q, %s: the fault in message %d (%s) is not found: %s", phone.TCP, in.id, c.name, n+1, faulty.Name, firstFailure(got))
					}
				}
			}
		}
	})
}

// The fault is a response that never comes. Its proof is the network's repeats and the UE's later packets.
func TestAMissingResponseFailsInAnyCompany(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range transports {
			whole := lingering(id, phone)
			steps, _ := stepsOfUE(t, id, whole)
			steps = slices.DeleteFunc(steps, func(n int) bool { return !isPlainAnswer(whole, n) })
			if len(steps) == 0 {
				continue
			}
			answer := steps[len(steps)-1]
			for _, c := range company(t, ignoring(id, phone, answer), 1) {
				s := sceneOf(ignoring(id, phone, answer))
				c.apply(s)
				for _, in := range inBothModes(s.input(id)) {
					got := in.judge(t)
					inPreamble := finding(got, "case.not-shown") != nil && in.id != ""
					if !inPreamble && !failsBy(got, func(f report.Finding) bool { return f.Rule == "step.missing" }) {
						t.Errorf("TCP %t, case %q, %s: %s", phone.TCP, in.id, c.name, firstFailure(got))
					}
				}
			}
		}
	})
}

// isPlainAnswer reports whether a message is the 200 to the request just before it, in a registration that goes on.
func isPlainAnswer(r *synth.Run, n int) bool {
	method, isOK := strings.CutPrefix(r.Messages[n].Name, ">200 ")
	if method == "INVITE" { // its user may take any time
		return false
	}
	return isOK && r.Messages[n-1].Name == "<"+method && slices.Contains(whileRegistered(r), len(r.Messages)-1) && slices.Contains(whileRegistered(r), n)
}

// ignoring is a run that ends with a request which the phone leaves unanswered, although it is still there afterwards.
func ignoring(id string, phone synth.Config, answer int) *synth.Run {
	r := synth.Case(id, phone)
	request := r.Messages[answer-1]
	r.Messages = r.Messages[:answer]
	r.Rewind()
	if !phone.TCP {
		r.RepeatMessage(request, 5)
	}
	r.Wait(35 * time.Second)
	r.Ping()
	r.Linger(5 * time.Second)
	return r
}

// Each loss makes a later message look like another. The sample of the properties need not have them.
func TestLossesThatDisguiseAMessage(t *testing.T) {
	for _, c := range []struct {
		id     string
		frames []int // that are lost
	}{
		{"19.5.1", []int{11, 12}}, {"19.5.1", []int{13, 14}}, {"5GS-8.34", []int{30, 35}}, {"5GS-8.34", []int{19, 20}}, {"5GS-7.29", []int{14, 19}},
		{"5GS-7.25", between(1, 10)}, {"5GS-7.24b", []int{29, 32}}, {"C.30b", []int{1, 3}},
	} {
		r := lingering(c.id, synth.Config{})
		frames := r.Frames()
		for _, n := range slices.Backward(c.frames) {
			frames = slices.Delete(frames, n-1, n)
		}
		neverFails(t, inputOf(c.id, r).withFrames(frames), c.id+" without frames from", c.frames[0])
	}
}
