package conformance

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"pgregory.net/rapid"

	"imscheck/internal/judge"
	"imscheck/internal/testing/synth"
	"imscheck/report"
)

func drawPhone(t *rapid.T) synth.Config {
	suite := rapid.SampledFrom(suites).Draw(t, "suite")
	return synth.Config{TCP: rapid.Bool().Draw(t, "tcp"), IPv6: rapid.Bool().Draw(t, "ipv6"), GBA: rapid.Bool().Draw(t, "gba"),
		Plain: rapid.Bool().Draw(t, "plain"), Piecemeal: rapid.Bool().Draw(t, "piecemeal"), Alg: suite[0], EAlg: suite[1]}
}

var (
	compactNames = strings.NewReplacer("\nVia:", "\nv:", "\nFrom:", "\nf:", "\nTo:", "\nt:", "\nCall-ID:", "\ni:", "\nContact:", "\nm:", "\nContent-Length:", "\nl:",
		"\nContent-Type:", "\nc:", "\nSupported:", "\nk:", "\nEvent:", "\no:", "\nAccept-Contact:", "\na:", "\nRequest-Disposition:", "\nd:")
	headerName = regexp.MustCompile(`\n[\w-]+:`)
	listHeader = regexp.MustCompile(`\n(Route|Record-Route|Supported|Require|Accept|Security-\w+|P-Associated-URI): [^\r]*`)
	parameter  = regexp.MustCompile(`;(tag|branch|alg|ealg|spi-[cs]|port-[cs]|expires|q)=`)
	hostInURI  = regexp.MustCompile(`[@:][a-z.]*ims\.mnc001[a-z0-9.]+[>;]`)
)

// respellings change how the headers of a SIP message are written and not what they mean.
var respellings = []func(head string) string{
	compactNames.Replace,
	func(head string) string { return headerName.ReplaceAllStringFunc(head, strings.ToUpper) },
	func(head string) string { return headerName.ReplaceAllStringFunc(head, strings.ToLower) },
	func(head string) string { return strings.ReplaceAll(head, ": ", " :\t ") },
	func(head string) string { return strings.ReplaceAll(head, ", ", ",\r\n\t") },
	func(head string) string { return parameter.ReplaceAllString(head, " ; $1 = ") },
	func(head string) string { return parameter.ReplaceAllStringFunc(head, strings.ToUpper) },
	func(head string) string { return hostInURI.ReplaceAllStringFunc(head, strings.ToUpper) },
	func(head string) string { return strings.ReplaceAll(head, "\nTo: <", "\nTo: \"A, <B>; \\\"C\\\"\" <") },
	func(head string) string { return strings.ReplaceAll(head, "Expires: ", "Expires: 00") },
	func(head string) string {
		return listHeader.ReplaceAllStringFunc(head, func(line string) string {
			name, _, _ := strings.Cut(line, " ")
			return strings.ReplaceAll(line, ", ", "\r"+name+" ")
		})
	},
	func(head string) string { // in another order, with headers of one name kept in theirs
		lines := strings.Split(head, "\r\n")
		slices.SortStableFunc(lines[1:], func(a, b string) int { return int(b[0]) - int(a[0]) })
		return strings.Join(lines, "\r\n")
	},
}

func TestTransportAndSpellingNeverChangeAVerdict(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		rapid.Check(t, func(t *rapid.T) {
			r, verdict := synth.Case(id, drawPhone(t)), report.Pass
			if rapid.Bool().Draw(t, "faulty") {
				for _, m := range r.Messages {
					if verdict = report.Fail; m.FromUE() {
						m.Replace(`\A(.*?(SIP/2|HTTP/1))\.[01]`, "$1.9")
					}
				}
			}
			for _, m := range r.Messages {
				if head, body, _ := strings.Cut(m.Text, "\r\n\r\n"); strings.Contains(head, "\nCSeq") {
					m.Text = rapid.SampledFrom(respellings).Draw(t, "spelling")(head) + "\r\n\r\n" + body
				}
			}
			packets := r.Packets(synth.Segmenting{Size: rapid.IntRange(20, 1500).Draw(t, "segment"), Swapped: rapid.Bool().Draw(t, "swapped"),
				FirstSeq: rapid.SampledFrom([]uint32{1, 1<<32 - 700}).Draw(t, "sequence")})
			frames := synth.Framing{Link: rapid.SampledFrom(synth.Links).Draw(t, "link"), Tunnels: rapid.SliceOfN(rapid.SampledFrom(synth.Tunnels), 0, 2).Draw(t, "tunnels"),
				FragmentSize: 8 * rapid.SampledFrom([]int{0, 6, 60, 150}).Draw(t, "fragment"), Reversed: rapid.Bool().Draw(t, "reversed"),
				Echo: rapid.SampledFrom([]time.Duration{0, 0, time.Microsecond, 50 * time.Millisecond, time.Second}).Draw(t, "echo")}.Frames(packets)
			in := inputOf(id, r).withFrames(frames)
			for _, in := range []input{in, in.audit()} {
				got := in.want(t, verdict)
				if len(got.Capture.Problems) > 0 || slices.ContainsFunc(findings(got), func(f report.Finding) bool { return !strings.HasSuffix(f.Actual, ".9") }) {
					t.Fatalf("the way that it was sent shows in the report:\n%s", text(got))
				}
			}
		})
	})
}

// Either the file or the clocks may have two frames the wrong way round.
func TestSwappingNeighboursNeverChangesAVerdict(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		r := synth.Case(id, synth.Config{})
		in, frames := inputOf(id, r), r.Frames()
		for _, i := range sample(t, between(1, len(frames)), 6) {
			swapped := slices.Clone(frames)
			swapped[i-1], swapped[i] = swapped[i], swapped[i-1]
			in.withFrames(swapped).want(t, report.Pass)
			// Nothing tells the order of two messages from one side but the clock.
			if a, b := frames[i-1], frames[i]; b.At.Sub(a.At) < time.Second && (a.Completes == nil || b.Completes == nil || a.Completes.FromUE() != b.Completes.FromUE()) {
				copy(swapped, frames)
				swapped[i-1].At, swapped[i].At = swapped[i].At, swapped[i-1].At
				in.withFrames(swapped).want(t, report.Pass)
			}
		}
	})
}

func neverFails(t *testing.T, in input, what string, n int) {
	t.Helper()
	for _, in := range []input{in, in.audit().withoutProfile()} {
		if got := in.judge(t); got.Verdict == report.Fail {
			t.Fatalf("%s %d:\n%s", what, n, text(got))
		}
	}
}

func TestDroppingAnyFrameNeverFails(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range []synth.Config{{}, {TCP: true, GBA: true}} {
			r := synth.Case(id, phone)
			in := inputOf(id, r)
			for _, frames := range [][]synth.Frame{r.Frames(), synth.Framing{FragmentSize: 1000}.Frames(r.Packets(synth.Segmenting{Size: 1100}))} {
				for _, i := range sample(t, between(0, len(frames)), 3) {
					neverFails(t, in.withFrames(slices.Delete(slices.Clone(frames), i, i+1)), "without frame", i+1)
				}
			}
		}
	})
}

// Without keys each SA is opened on its own, so the two directions of a connection arrive out of order.
func TestDroppingAFrameNeverFailsWhenConnectionsAreShortOrKeysMissing(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		r := synth.Case(id, synth.Config{TCP: true, EAlg: "null", Piecemeal: true})
		r.Linger(40 * time.Second)
		for _, segmenting := range []synth.Segmenting{{}, {NoHandshake: true}} {
			in, frames := input{id: id}, synth.Framing{}.Frames(r.Packets(segmenting))
			for _, i := range sample(t, between(0, len(frames)), 3) {
				neverFails(t, in.withFrames(slices.Delete(slices.Clone(frames), i, i+1)), "without frame", i+1)
			}
		}
	})
}

func TestACaptureFilterNeverFails(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range []synth.Config{{}, {TCP: true}} {
			r := synth.Case(id, phone)
			for _, m := range r.Messages {
				if m.Name == "<NOTIFY" && !phone.TCP {
					r.Messages = slices.Insert(r.Messages, slices.Index(r.Messages, m), m) // sent twice
					break
				}
			}
			r.Linger(40 * time.Second)
			for name, drops := range map[string]func(synth.Packet) bool{
				"esp":           func(p synth.Packet) bool { return p.Protocol != layers.IPProtocolESP },
				"uplink only":   func(p synth.Packet) bool { return p.Dst == r.Address() },
				"downlink only": func(p synth.Packet) bool { return p.Src == r.Address() },
			} {
				packets := r.Packets(synth.Segmenting{})
				kept := append(slices.DeleteFunc(slices.Clone(packets[:len(packets)-1]), drops), packets[len(packets)-1])
				neverFails(t, inputOf(id, r).withFrames(synth.Framing{}.Frames(kept)), name+", packets:", len(kept))
			}
		}
	})
}

func TestCuttingTheFileNeverFails(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		for _, phone := range []synth.Config{{Piecemeal: true}, {TCP: true, GBA: true}} {
			r := synth.Case(id, phone)
			in, frames := inputOf(id, r), r.Frames()
			for _, i := range sample(t, between(1, len(frames)), 3) {
				cut := in
				cut.capture = in.capture[:len(synth.Pcap(frames[:i]))+i*7%len(frames[i].Data)]
				neverFails(t, cut, "cut after frame", i)
				neverFails(t, in.withFrames(frames[i:]), "started after frame", i)
			}
		}
	})
}

var frameInText = regexp.MustCompile(`frame \d+`)

// resultsOf returns those of one UE, without the numbers that other traffic shifts.
func resultsOf(r *report.Report, run *synth.Run) []report.Result {
	var own []report.Result
	for _, x := range r.Results {
		if x.UE.Address != run.Address().String() && !strings.HasPrefix(x.UE.IMPI, run.IMSI()) { // an emergency connection has its own address
			continue
		}
		x.UE.Number = 0
		for i := range x.Steps {
			if x.Steps[i].Frame = 0; x.Steps[i].Timing != nil {
				x.Steps[i].Timing.GrantFrame = 0
			}
		}
		for i := range x.Findings {
			x.Findings[i].Frame, x.Findings[i].Also = 0, nil
		}
		for o := range x.Outcomes() {
			o.Frame, o.StartFrame, o.BlameFrame = 0, 0, 0
			o.Summary = frameInText.ReplaceAllString(o.Summary, "a frame")
		}
		if x.Call != nil {
			x.Call.AnswerFrame = 0
		}
		own = append(own, x)
	}
	return own
}

func TestAResultIsTheSameAloneAndAmongOthers(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		rapid.Check(t, func(t *rapid.T) {
			var runs []*synth.Run
			var packets [][]synth.Packet
			all := input{id: rapid.SampledFrom([]string{id, ""}).Draw(t, "case")}
			for n := range rapid.IntRange(2, 4).Draw(t, "phones") {
				phone, flow := drawPhone(t), id
				phone.Number, phone.Delay = n, time.Duration(rapid.IntRange(0, 300).Draw(t, "delay"))*time.Millisecond
				if n > 1 {
					flow = rapid.SampledFrom(judge.Catalogue.IDs()).Draw(t, "other")
				}
				r := synth.Case(flow, phone)
				if n == 1 {
					r.Messages[0].Replace(`^Supported: \w+`, "Supported: other")
				}
				r.End = synth.Epoch.Add(time.Hour) // or the others would decide whether a deadline passes
				runs, packets, all.keys = append(runs, r), append(packets, r.Packets(synth.Segmenting{})), all.keys+r.BareLog()
			}
			together := all.withFrames(synth.Framing{}.Frames(synth.Merge(packets...))).judge(t)
			for _, r := range runs[:2] {
				alone := input{id: all.id, keys: r.BareLog()}.withFrames(r.Frames()).judge(t)
				if a, b := resultsOf(alone, r), resultsOf(together, r); len(a) == 0 || !reflect.DeepEqual(a, b) {
					t.Fatalf("alone:\n%s\namong others:\n%s", text(alone), text(together))
				}
			}
		})
	})
}

func TestALostMessageBringsNoWarning(t *testing.T) {
	everyCase(t, func(t *testing.T, id string) {
		r := synth.Case(id, synth.Config{})
		in, frames := inputOf(id, r), r.Frames()
		isWarning := func(f report.Finding) bool { return f.Level == report.LevelWarning }
		for _, i := range sample(t, between(0, len(frames)), 4) {
			lossy := in.withFrames(slices.Delete(slices.Clone(frames), i, i+1))
			for _, in := range []input{lossy, lossy.audit()} {
				if all := findings(in.judge(t)); slices.ContainsFunc(all, isWarning) {
					t.Errorf("without frame %d, as %q: %+v", i+1, in.id, all[slices.IndexFunc(all, isWarning)])
				}
			}
		}
	})
}
