// Command bench builds large captures, checks the verdicts on them, and times
// ims-check beside tcpdump and tshark. Run it from the root of the module, on Linux with GNU time.
package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"imscheck/internal/testing/synth"
	"imscheck/report"
)

var (
	keep   = flag.String("dir", "", "keep the captures in this directory, and use those that are there")
	runs   = flag.Int("runs", 9, "runs of each command, and a third of that with 20,000 UEs; the median time is shown")
	only   = flag.String("only", "", "measure only the captures of these names, with commas between: example, signalling, field, signalling-20000, in-turn-20000, shapes, long")
	shrink = flag.Int("shrink", 1, "divide the number of UEs in each capture by this")
	tshark = flag.Bool("tshark", true, "time tshark too, once, which takes minutes")

	hours      = flag.String("hours", "4,8", "the lengths of the long trace, with commas between")
	arrival    = flag.Duration("arrival", time.Hour, "the time within which the UEs of the long trace register, at most an hour")
	challenged = flag.Bool("challenged", false, "authenticate every refresh of the long trace, which makes new keys and SAs")
	export     = flag.String("export", "", "measure nothing, but write the first long trace and its keys to `NAME`.pcap and NAME.log; the first may be a named pipe")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	long, err := longTraces()
	if err != nil {
		return err
	}
	if *export != "" {
		return cmp.Or(writeFile(*export+".log", long[0].writeKeys), writeFile(*export+".pcap", long[0].write))
	}
	dir := *keep
	if dir == "" {
		if dir, err = os.MkdirTemp("", "ims-check-bench"); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, os.RemoveAll(dir)) }()
	}
	if dir, err = filepath.Abs(dir); err != nil {
		return err
	}
	if err := install(filepath.Join(dir, "ims-check")); err != nil {
		return err
	}
	example, err := filepath.Abs("examples/8.2-pass.pcap")
	if err = cmp.Or(err, os.Chdir(dir)); err != nil {
		return err
	}
	fmt.Printf("%d cores, %s\n\n| Capture | Command | Time | Times tcpdump | Peak memory |\n| --- | --- | --- | --- | --- |\n", runtime.NumCPU(), runtime.Version())
	if isChosen("example") {
		if err := measureExample(example); err != nil {
			return err
		}
	}
	for _, w := range []workload{{name: "signalling", ues: 2000}, {name: "field", ues: 200, talk: 100 * time.Second},
		{name: "signalling-20000", ues: 20000}, {name: "in-turn-20000", ues: 20000, inTurn: true}} {
		if !isChosen(w.name) {
			continue
		}
		if *shrink > 1 {
			w.name, w.ues = fmt.Sprintf("%s-by-%d", w.name, *shrink), max(w.ues / *shrink, 1)
		}
		if _, err := os.Stat(w.name + ".pcap"); err != nil {
			if err := w.write(); err != nil {
				return err
			}
		}
		if err := w.measure(); err != nil {
			return err
		}
	}
	if isChosen("shapes") {
		err = measureShapes()
	}
	for i := 0; i < len(long) && isChosen("long") && err == nil; i++ {
		err = long[i].measure()
	}
	return err
}

// install builds the command as a release is built, and writes it out as a package manager does.
// The file that the linker leaves is in the page cache in small pieces, and slower to start from.
func install(path string) error {
	linked := path + ".linked"
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w", "-o", linked, "./cmd/ims-check")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	program, err := os.ReadFile(linked)
	if err != nil {
		return err
	}
	return cmp.Or(os.WriteFile(path, program, 0o755), os.Remove(linked))
}

func isChosen(name string) bool {
	return *only == "" || slices.Contains(strings.Split(*only, ","), name)
}

func longTraces() ([]longTrace, error) {
	if *shrink < 1 || *arrival < 0 || *arrival > time.Hour {
		return nil, errors.New("-shrink must be 1 or more, and -arrival from 0 to an hour")
	}
	var all []longTrace
	for text := range strings.SplitSeq(*hours, ",") {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 {
			return nil, fmt.Errorf("-hours has %q; give whole hours", text)
		}
		all = append(all, longTrace{ues: max(100000 / *shrink, 1), hours: n, arrival: *arrival, challenged: *challenged})
	}
	return all, nil
}

func writeFile(name string, write func(io.Writer) error) error {
	f, err := os.Create(name)
	if err != nil {
		return err
	}
	return cmp.Or(write(f), f.Close())
}

// contender is a command with what it has cost.
type contender struct {
	label string
	args  []string
	// results is how many passes ims-check must report.
	results int
	times   []time.Duration
	peakKiB int
}

func (w workload) contenders() []*contender {
	file := w.name + ".pcap"
	own := func(label, keys string, results int, more ...string) *contender {
		return &contender{label: label, args: append([]string{"./ims-check", file, "--keys", w.name + keys}, more...), results: results}
	}
	procedures := 4 // a registration and three refreshes
	if w.inTurn || w.talk > 0 {
		procedures++
	}
	return []*contender{
		{label: "tcpdump, filter only", args: []string{"tcpdump", "-n", "-r", file, "-w", os.DevNull, "esp"}},
		own("ims-check --case 8.2", ".log", w.ues, "--case", "8.2"),
		own("the same, as JSON", ".log", w.ues, "--case", "8.2", "--format", "json"),
		own("the same, bare CK and IK", ".bare", w.ues, "--case", "8.2"),
		own("the same, bare and shuffled", ".shuffled", w.ues, "--case", "8.2"),
		own("ims-check, audit", ".log", procedures*w.ues),
	}
}

func (w workload) measure() error {
	all := w.contenders()
	for _, c := range all[1:] {
		if err := c.verify(w); err != nil {
			return err
		}
	}
	for range max(*runs/(1+w.ues/10000), 1) { // in turn, so that all meet the same load
		for _, c := range all {
			if _, err := c.time(); err != nil {
				return err
			}
		}
	}
	if *tshark && w.ues <= 2000 {
		c, err := w.timeTshark()
		if err != nil {
			return err
		}
		all = append(all, c)
	}
	info, err := os.Stat(w.name + ".pcap")
	if err != nil {
		return err
	}
	name := fmt.Sprintf("%s, %d MB", w.name, info.Size()/1e6)
	for _, c := range all {
		fmt.Printf("| %s | %s | %.3f s | %.1f | %d MB |\n", name, c.label, c.median().Seconds(), float64(c.median())/float64(all[0].median()), c.peakKiB*1024/1e6)
		name = ""
	}
	return nil
}

func (c *contender) verify(w workload) error {
	out, err := exec.Command(c.args[0], append(c.args[1:], "--format", "json")...).Output()
	var r report.Report
	if err = cmp.Or(err, json.Unmarshal(out, &r)); err != nil || r.Verdict != report.Pass || len(r.Results) != c.results {
		return fmt.Errorf("%s: want %d passes, got %d results and %q (%w)", c.args, c.results, len(r.Results), r.Verdict, err)
	}
	want := int(w.talk / synth.PacketTime)
	for _, x := range r.Results {
		if x.Call == nil {
			continue
		}
		if call := x.Call; call.Uplink == nil || call.Uplink.Packets != want || call.Downlink.Packets != want {
			return fmt.Errorf("%s: the call of %s does not have %d RTP packets each way", c.args, x.UE.Address, want)
		}
	}
	return nil
}

// time goes through GNU time, since a child of this large process would be charged with its memory.
func (c *contender) time() ([]byte, error) {
	cmd := exec.Command("time", append([]string{"-f", "%M", "-o", "peak"}, c.args...)...)
	out, err := os.Create("output")
	if err != nil {
		return nil, err
	}
	cmd.Stdout, cmd.Env = out, append(os.Environ(), "WIRESHARK_CONFIG_DIR=.")
	start := time.Now()
	err = cmd.Run()
	c.times = append(c.times, time.Since(start))
	peak, readErr := os.ReadFile("peak")
	kib, parseErr := strconv.Atoi(strings.TrimSpace(string(peak)))
	if err = cmp.Or(err, out.Close(), readErr, parseErr); err != nil {
		return nil, fmt.Errorf("%s: %w", c.args, err)
	}
	c.peakKiB = max(c.peakKiB, kib)
	return os.ReadFile("output")
}

func (c *contender) median() time.Duration {
	return slices.Sorted(slices.Values(c.times))[len(c.times)/2]
}

func (w workload) timeTshark() (*contender, error) {
	table, err := os.ReadFile(w.name + ".esp_sa")
	if err = cmp.Or(err, os.WriteFile("esp_sa", table, 0o600)); err != nil {
		return nil, err
	}
	c := &contender{label: "tshark with the keys", args: []string{"tshark", "-n", "-r", w.name + ".pcap", "-o", "esp.enable_encryption_decode:TRUE",
		"-o", "tcp.try_heuristic_first:TRUE", "-o", "udp.try_heuristic_first:TRUE", "-Y", "sip", "-T", "fields", "-e", "sip.CSeq"}}
	out, err := c.time()
	messages := 14 * w.ues
	if w.talk > 0 {
		messages *= 2 // a call has as many
	}
	if n := bytes.Count(out, []byte("\n")); err == nil && n != messages {
		err = fmt.Errorf("tshark found %d messages of %d", n, messages)
	}
	return c, err
}
