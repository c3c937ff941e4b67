// Package analysis joins the stages: it reads frames on one goroutine, decodes
// them in batches, and judges each UE once it has fallen quiet. Batches have a
// fixed size, so the outcome is the same on any number of cores.
package analysis

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"net/netip"
	"runtime"
	"strings"
	"sync"
	"time"

	"imscheck/internal/analysis/results"
	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/esp"
	"imscheck/internal/esp/keylog"
	"imscheck/internal/judge/casefile"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/mode"
	"imscheck/internal/judge/policy"
	"imscheck/internal/judge/script"
	"imscheck/internal/support/parallel"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// DefaultTolerance is the slack on deadlines for transport delay.
const DefaultTolerance = 2 * time.Second

// Options says what to judge, and what to keep beside the report.
type Options struct {
	// Cases are numbers in the catalogue, and OwnCases those of files. With neither, it is an audit.
	Cases     []string
	OwnCases  []*script.Case
	Keys      []capture.File
	Profile   *capture.File
	UE        string
	Release   int
	Tolerance time.Duration

	// Attachments are those of an archive that the caller has unpacked itself.
	Attachments []capture.Attachment

	Ladders       Ladders
	KeepSAs       bool
	KeepPlaintext bool
	// ResultMemory, unless it is 0, keeps the results out of the Report: so many bytes of them in memory, and the rest in a temporary file.
	ResultMemory int
	// Crowd is how many messages may wait before an audit judges each UE as soon as it is quiet. 0 stands for the default.
	Crowd int
	// Batch is how many datagrams are decoded at a time, at the most. 0 stands for the default.
	Batch int
}

// run is the state of one analysis.
type run struct {
	Options
	out       *Analysis
	cases     []*script.Case
	settings  check.Settings
	policy    *policy.Policy // nil if the profile has none
	workers   int
	decoder   *decode.Decoder
	directory *timeline.Directory
	// filing must be waited for before the directory is used.
	filing  sync.WaitGroup
	hasGaps bool

	start, now capture.Time
	// The keys that the capture itself gave, by source.
	in401, inCx map[esp.KeyID]bool
	inSecrets   int

	judged
	ladders
	outcomes
}

// Run analyses the files as one capture, merged by time.
func Run(ctx context.Context, files []capture.File, options Options) (*Analysis, error) {
	r := &run{Options: options, out: &Analysis{}, workers: runtime.GOMAXPROCS(0), in401: map[esp.KeyID]bool{}, inCx: map[esp.KeyID]bool{}}
	r.results = results.NewStore(options.ResultMemory)
	if err := r.analyse(ctx, files); err != nil {
		r.results.Close()
		return nil, err
	}
	return r.out, nil
}

func (r *run) analyse(ctx context.Context, files []capture.File) error {
	r.out.Report = &report.Report{Schema: report.Schema, Cases: []string{}, Results: []report.Result{},
		Capture: report.Capture{Files: []string{}, Keys: []string{}, Problems: []string{}, Notes: []string{}}}
	for _, f := range files {
		r.out.Report.Capture.Files = append(r.out.Report.Capture.Files, f.Name)
	}
	unpacked, err := capture.Unpack(ctx, files)
	if err != nil {
		return err
	}
	defer unpacked.Close()
	if err := r.unpackKeys(ctx, unpacked); err != nil {
		return err
	}
	attached := r.takeAttachedProfile(unpacked)
	if err := r.configure(); err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	in, err := startReading(ctx, unpacked, cmp.Or(r.Batch, batchDatagrams))
	if err != nil {
		return err
	}
	if err := r.loadKeys(); err != nil {
		return err
	}
	r.loadAttachedKeys(attached)
	for b := range in.full {
		if r.take(b); b.last {
			break
		}
		in.recycle(b)
		r.checkpoint(ctx)
	}
	r.filing.Wait()
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := in.err; err != nil {
		return err
	}
	in.release()
	r.judgeAll(ctx)
	r.describeCapture(in)
	r.conclude(in)
	return cmp.Or(r.results.Err(), ctx.Err())
}

func (r *run) configure() error {
	rep := r.out.Report
	if err := r.chooseCases(); err != nil {
		return err
	}
	r.sections = make([]section, max(len(r.cases), 1))
	ring := esp.NewKeyring()
	named, _ := netip.ParseAddr(strings.Trim(r.UE, "[]")) // invalid unless the UE is named by its address
	r.directory = timeline.NewDirectory(named)
	r.decoder = decode.New(ring, r.workers, decode.Options{KeepSAs: r.KeepSAs, KeepPlaintext: r.KeepPlaintext})
	r.settings = check.Settings{Book: casefile.Book(), Tolerance: r.Tolerance, Mode: mode.Of(len(r.cases)), Keys: ring, Bootstraps: r.directory.Bootstraps}
	if err := r.readProfile(); err != nil {
		return err
	}
	switch rep.Release = cmp.Or(r.Release, r.settings.Profile.Release); rep.Release {
	case 0, 9, 14:
		r.settings.Edition = check.Edition(rep.Release)
	case 15, 16:
		r.settings.Edition = check.Rel14
		r.note("Release %d is judged by the tables of Release 14, the newest that ims-check holds.", rep.Release)
	default:
		return fmt.Errorf("there are no tables for release %d; give 9, 14, 15 or 16, or leave it out", rep.Release)
	}
	return nil
}

func (r *run) note(format string, args ...any) {
	c := &r.out.Report.Capture
	c.Notes = append(c.Notes, fmt.Sprintf(format, args...))
}

func (r *run) problem(format string, args ...any) {
	c := &r.out.Report.Capture
	c.Problems = append(c.Problems, fmt.Sprintf(format, args...))
}

func (r *run) loadKeys() error {
	for _, f := range r.Keys {
		summary, err := keylog.Load(f.Reader, r.settings.Keys)
		if err != nil {
			return fmt.Errorf("the key file %s cannot be read (%w); give a text file to --keys", f.Name, err)
		}
		r.reportKeys(f.Name, summary)
	}
	return nil
}

func (r *run) reportKeys(name string, summary keylog.Summary) {
	found := summary.Found()
	if found == "" {
		r.problem("%s gave no keys: %s.", name, summary.WhyEmpty())
		return
	}
	r.out.Report.Capture.Keys = append(r.out.Report.Capture.Keys, name+": "+found)
	for _, what := range summary.LeftOut() {
		r.problem("%s %s.", name, what)
	}
}

// take decodes a batch.
func (r *run) take(b *batch) {
	r.start, r.now = cmp.Or(r.start, b.start), b.now
	r.beyondSIPPort = r.beyondSIPPort || b.beyondSIPPort
	for _, block := range b.secrets {
		summary, _ := keylog.Load(bytes.NewReader(block), r.settings.Keys) // memory gives no read error
		r.inSecrets += summary.SAs
	}
	out := r.decoder.Decode(b.datagrams, b.now, b.last)
	r.evidence.Media.Add(b.rtp)
	r.evidence.Media.Add(out.RTP)
	r.filing.Wait()
	r.filing.Go(func() { r.file(&out) })
	// Gaps need their UEs to be known, and the decoder goes on changing those that the directory holds.
	if r.hasGaps = r.hasGaps || len(out.Gaps) > 0; r.hasGaps {
		r.filing.Wait()
	}
	for _, g := range out.Gaps {
		r.directory.AddGap(g)
		if g.Kind == decode.TLS && g.Detail != "" && r.xcapOverTLS == nil {
			r.xcapOverTLS = g
		}
	}
	for _, key := range out.KeysIn401 {
		r.in401[key.ID()] = true
	}
	for _, key := range out.KeysInCx {
		r.inCx[key.ID()] = true
	}
	r.out.SAs = append(r.out.SAs, out.SAs...)
	for _, p := range out.Plaintexts {
		r.out.Report.Opened = append(r.out.Report.Opened, report.Plaintext{Frame: p.Frame, Source: p.Src, Destination: p.Dst, Protocol: uint8(p.Protocol), Payload: p.Payload})
	}
}

// file gives messages to their UEs, while the next batch is decoded.
func (r *run) file(out *decode.Output) {
	for _, m := range out.SIP {
		isOfUE := r.directory.AddSIP(m)
		if r.evidence.Core.AddSIP(m, isOfUE); !isOfUE && r.Ladders == EveryLeg {
			r.otherLegs = append(r.otherLegs, m.Copy())
		}
	}
	out.Release()
	for _, m := range out.Diameter {
		r.evidence.Core.AddDiameter(m)
	}
	if disowned := r.directory.TakeDisowned(); r.Ladders == EveryLeg {
		r.otherLegs = append(r.otherLegs, disowned...)
	}
	for _, x := range out.Exchanges {
		r.directory.AddExchange(x)
	}
	waiting := r.directory.TakeUnpacked()
	parallel.Each(r.workers, len(waiting), func(i int) { waiting[i].Pack() })
}
