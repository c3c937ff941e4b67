package conformance

import (
	"bytes"
	"runtime"
	"strings"
	"testing"
	"time"

	"imscheck/internal/analysis"
	"imscheck/internal/analysis/redact"
	"imscheck/internal/capture"
	"imscheck/internal/judge"
	"imscheck/internal/testing/synth"
	"imscheck/report"
	"imscheck/reports"
)

// under runs the input with options that the other tests leave alone.
func (in input) under(t *testing.T, options analysis.Options) *analysis.Analysis {
	t.Helper()
	options.Cases, options.Tolerance = strings.Fields(in.id), analysis.DefaultTolerance
	options.Keys = []capture.File{{Name: "sa.log", Reader: strings.NewReader(in.keys)}}
	if in.profile != "" {
		options.Profile = &capture.File{Name: "ue.yaml", Reader: strings.NewReader(in.profile)}
	}
	a, err := analysis.Run(t.Context(), []capture.File{{Name: "trace", Reader: bytes.NewReader(in.capture)}}, options)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// views writes the report in every form that a command streams, and closes it.
func views(t *testing.T, a *analysis.Analysis) string {
	t.Helper()
	defer a.Close()
	stream := reports.Stream{Report: a.Report, Results: a.Results()}
	var out strings.Builder
	for _, format := range []reports.Format{reports.JSON, reports.CSV, reports.JUnit, reports.Text} {
		if err := stream.Write(&out, format, reports.Options{}); err != nil {
			t.Fatal(err)
		}
	}
	if err := stream.Write(&out, reports.Text, reports.Options{Verbose: true}); err != nil || a.Err() != nil {
		t.Fatal(err, a.Err())
	}
	return out.String() + stream.FirstLine()
}

func wantSameText(t *testing.T, got, want string) {
	t.Helper()
	if got == want {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	from := max(at-300, 0)
	t.Errorf("got\n%s\nwant\n%s", got[from:min(at+300, len(got))], want[from:min(at+300, len(want))])
}

func TestTheReportIsTheSameFromTheDisk(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	audit, _ := crowd(90, 3*time.Minute, "8.1", "8.2", "12.12", "8.4", "12.2a", "15.11", "18.2", "15.1", "8.3")
	audit.profile = "waive:\n  - {rule: register.expires, handset: Model 1, why: next firmware}\n  - {rule: accept.invite, why: unused}\n"
	cases := audit
	cases.id = "8.2 12.12 8.1"
	redacted := func(a *analysis.Analysis) *analysis.Analysis {
		if err := a.Redact(redact.New()); err != nil {
			t.Fatal(err)
		}
		return a
	}
	twice := func(options analysis.Options) *analysis.Analysis {
		runs := analysis.NewJoiner(options.ResultMemory)
		for range 2 {
			if err := runs.Add(audit.under(t, options)); err != nil {
				t.Fatal(err)
			}
		}
		return runs.Join()
	}
	for name, analyse := range map[string]func(analysis.Options) *analysis.Analysis{
		"audit":         func(o analysis.Options) *analysis.Analysis { return audit.under(t, o) },
		"cases":         func(o analysis.Options) *analysis.Analysis { return cases.under(t, o) },
		"each redacted": func(o analysis.Options) *analysis.Analysis { return redacted(twice(o)) },
	} {
		t.Run(name, func(t *testing.T) {
			runtime.GOMAXPROCS(1)
			want := views(t, analyse(analysis.Options{}))
			if !strings.Contains(want, `"headline"`) || !strings.Contains(want, " waived") {
				t.Fatal("the report has no headline or no waived finding")
			}
			runtime.GOMAXPROCS(5)
			spooled := analyse(analysis.Options{ResultMemory: 20 << 10})
			if len(spooled.Report.Results) > 0 {
				t.Error("the results are in memory")
			}
			wantSameText(t, views(t, spooled), want)
		})
	}
}

func TestJudgingACrowdSoonerChangesNoResult(t *testing.T) {
	ids := judge.Catalogue.IDs()
	in, _ := crowd(3*len(ids), 20*time.Second, ids...)
	wantSameText(t, views(t, in.under(t, analysis.Options{Crowd: 1})), views(t, in.under(t, analysis.Options{})))
}

// The memory of a batch goes to the next, so whatever kept a part of a message would show another's.
func TestTheSizeOfABatchChangesNoResult(t *testing.T) {
	ids := judge.Catalogue.IDs()
	in, _ := crowd(len(ids), time.Second, ids...)
	wantSameText(t, views(t, in.under(t, analysis.Options{Batch: 1})), views(t, in.under(t, analysis.Options{})))
}

// Each hour brings new keys, so the oldest SAs are forgotten on the way.
func TestACrowdThatIsAuthenticatedEveryHour(t *testing.T) {
	const phones, hours = 40, 6
	var in input
	var packets [][]synth.Packet
	for n := range phones {
		r := synth.New(synth.Config{Number: n, TCP: n%2 == 0, Delay: time.Duration(n) * time.Minute})
		r.Register(4200)
		for hour := range hours {
			r.Wait(20 * time.Minute)
			r.Speak().HangUp()
			if r.Wait(39 * time.Minute); n == 7 && hour == hours-1 {
				r.Wait(5 * time.Minute)
			}
			r.Authenticate(r.Refresh(), 4200)
		}
		in.keys, packets = in.keys+r.Log(), append(packets, r.Packets(synth.Segmenting{}))
	}
	in = in.withFrames(synth.Framing{}.Frames(synth.Merge(packets...)))
	a := in.under(t, analysis.Options{Crowd: 1})
	if got := a.Report; got.Verdict != report.Fail || len(got.Results) != phones*(1+2*hours) || len(findings(got)) != 1 || finding(got, "refresh.deadline") == nil {
		t.Error(text(got))
	}
	wantSameText(t, views(t, a), views(t, in.under(t, analysis.Options{})))
}
