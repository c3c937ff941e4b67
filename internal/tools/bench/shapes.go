package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"imscheck/internal/testing/synth"
)

// shape is a kind of input whose cost could grow with the square of the number of UEs.
type shape struct {
	name  string
	phone func(synth.Config) share
}

// share is what one UE adds to the capture, the key file and the waivers of the profile.
type share struct {
	packets      []synth.Packet
	keys, waiver string
}

var shapes = []shape{
	{"K and OPc of each UE, with its IMSI", func(c synth.Config) share {
		r := synth.Case("8.2", c)
		return share{packets: sealed(r), keys: "imsi=" + r.IMSI() + " " + r.Secrets()}
	}},
	{"K and OPc of each UE alone", func(c synth.Config) share {
		r := synth.Case("8.2", c)
		return share{packets: sealed(r), keys: r.Secrets()}
	}},
	{"K and OPc of other UEs", func(c synth.Config) share {
		other := ofAnotherRun(c)
		return share{packets: sealed(withNullEncryption(c)), keys: "imsi=" + other.IMSI() + " " + other.Secrets()}
	}},
	{"null encryption, keys of another run", func(c synth.Config) share {
		return share{packets: sealed(withNullEncryption(c)), keys: ofAnotherRun(c).BareLog()}
	}},
	{"null encryption, registered before the capture", func(c synth.Config) share {
		return share{packets: sealed(fromFirstRefresh(withNullEncryption(c))), keys: ofAnotherRun(c).Log()}
	}},
	{"aes-cbc, keys of another run", func(c synth.Config) share {
		return share{packets: sealed(synth.Case("8.2", c)), keys: ofAnotherRun(c).BareLog()}
	}},
	{"aes-cbc, registered before the capture", func(c synth.Config) share {
		return share{packets: sealed(fromFirstRefresh(synth.Case("8.2", c))), keys: ofAnotherRun(c).Log()}
	}},
	{"one address, IMS AKA", func(c synth.Config) share { return behindOneAddress("8.2", c) }},
	{"one address, SIP digest and a call", func(c synth.Config) share { return behindOneAddress("H.15.7", c) }},
	{"one address, TCP and a lost INVITE", func(c synth.Config) share {
		c.TCP = true
		r := movedToOneAddress(synth.Case("H.15.7", c))
		return share{packets: slices.DeleteFunc(sealed(r), func(p synth.Packet) bool { return p.Completes == r.Find(">INVITE") })}
	}},
	{"calls with audio at once", func(c synth.Config) share {
		r := synth.Case("8.1", c)
		speech := r.Speak()
		start := r.Find(">ACK").At
		speech.HangUp()
		up, down := r.Audio(start, start.Add(time.Second))
		return share{packets: synth.Merge(sealed(r), up.Packets(), down.Packets()), keys: r.Log()}
	}},
	{"refused calls with their core legs", func(c synth.Config) share {
		r := synth.Case("12.2", c)
		return share{packets: synth.Merge(sealed(r), r.CoreLeg()), keys: r.Log()}
	}},
	{"a waiver for each UE's handset", func(c synth.Config) share {
		c.Model = fmt.Sprintf("Phone%d/1.0", c.Number)
		r := synth.Case("8.1", c)
		r.Find(">SUBSCRIBE").Replace("Expires: 600000", "Expires: 3600")
		return share{packets: sealed(r), keys: r.Log(), waiver: fmt.Sprintf("  - {rule: subscribe.expires, handset: %q, why: known}\n", c.Model)}
	}},
}

func sealed(r *synth.Run) []synth.Packet { return r.Packets(synth.Segmenting{}) }

func withNullEncryption(c synth.Config) *synth.Run {
	c.EAlg = "null"
	return synth.Case("8.2", c)
}

func fromFirstRefresh(r *synth.Run) *synth.Run {
	r.Messages = r.Messages[slices.Index(r.Messages, r.Find(">REGISTER#3")):]
	return r
}

func ofAnotherRun(c synth.Config) *synth.Run {
	c.Number += 1 << 20
	return synth.Case("8.1", c)
}

func behindOneAddress(id string, c synth.Config) share {
	c.TCP = false
	r := movedToOneAddress(synth.Case(id, c))
	return share{packets: sealed(r), keys: r.Log()}
}

func movedToOneAddress(r *synth.Run) *synth.Run {
	for _, m := range r.Messages {
		port := m.Path.UE.Port()
		if inClear := m.Path.ToUE == 0; inClear {
			port = uint16(30000 + r.Number)
		}
		m.Path.UE = netip.AddrPortFrom(netip.MustParseAddr("203.0.113.9"), port)
	}
	return r
}

// measureShapes audits each shape at two sizes, and prints how the CPU time grows.
func measureShapes() error {
	few := max(300 / *shrink, 1)
	fmt.Printf("\n| Shape | CPU for %d UEs | For %d | Growth |\n| --- | --- | --- | --- |\n", few, 10*few)
	for n, s := range shapes {
		small, err1 := s.cost(fmt.Sprintf("shape-%d-%d", n, few), few)
		large, err2 := s.cost(fmt.Sprintf("shape-%d-%d", n, 10*few), 10*few)
		if err := cmp.Or(err1, err2); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Printf("| %s | %.2f s | %.2f s | %.1f |\n", s.name, small.Seconds(), large.Seconds(), float64(large)/float64(small))
	}
	return nil
}

// cost is the median CPU time of a third as many runs as a capture gets.
func (s shape) cost(name string, ues int) (time.Duration, error) {
	if _, err := os.Stat(name + ".pcap"); err != nil {
		if err := s.write(name, ues); err != nil {
			return 0, err
		}
	}
	audit := contender{}
	for range max(*runs/3, 1) {
		cmd := exec.Command("./ims-check", name+".pcap", "--keys", name+".log", "--profile", name+".yaml")
		out, err := cmd.CombinedOutput()
		const inconclusive = 3 // as it must be where the keys do not fit
		if exit, exited := errors.AsType[*exec.ExitError](err); exited && exit.ExitCode() == inconclusive {
			err = nil
		}
		if err != nil {
			return 0, fmt.Errorf("%w: %.1000s", err, out)
		}
		audit.times = append(audit.times, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())
	}
	return audit.median(), nil
}

// write starts all UEs within ten seconds, half of them on TCP.
func (s shape) write(name string, ues int) error {
	var keys, waivers strings.Builder
	packets := make([][]synth.Packet, ues)
	for n := range ues {
		one := s.phone(synth.Config{Number: n, TCP: n%2 == 1, Delay: 10 * time.Second * time.Duration(n) / time.Duration(ues)})
		packets[n] = one.packets
		keys.WriteString(one.keys)
		waivers.WriteString(one.waiver)
	}
	profile := "waive: []\n"
	if waivers.Len() > 0 {
		profile = "waive:\n" + waivers.String()
	}
	if err := cmp.Or(os.WriteFile(name+".log", []byte(keys.String()), 0o600), os.WriteFile(name+".yaml", []byte(profile), 0o600)); err != nil {
		return err
	}
	f, err := os.Create(name + ".pcap")
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(f, 1<<20)
	return cmp.Or(writeFrames(&synth.PcapWriter{To: out}, synth.Framing{}.Frames(synth.Merge(packets...)), nil), out.Flush(), f.Close())
}
