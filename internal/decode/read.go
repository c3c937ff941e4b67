package decode

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"iter"
	"runtime"

	"imscheck/internal/capture"
	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/esp/keylog"
	"imscheck/internal/support/words"
)

// readBatch is how many datagrams Read decodes at a time.
const readBatch = 1024

// KeySources has the fields of the public esp.Keys, which converts to it.
type KeySources struct {
	Logs   []io.Reader
	K, OPc [16]byte
}

func (k KeySources) keyring() (*esp.Keyring, error) {
	ring := esp.NewKeyring()
	if k.K != [16]byte{} {
		ring.SetOwnUSIM(aka.Milenage(k.K, k.OPc))
	}
	for i, log := range k.Logs {
		if _, err := keylog.Load(log, ring); err != nil {
			return nil, fmt.Errorf("key log %d cannot be read: %w", i+1, err)
		}
	}
	return ring, nil
}

// Read decodes whole files for the public packages, batch by batch, and releases each after its turn. An error
// comes last, and is a capture.ErrIncomplete if the rest was read.
func Read(ctx context.Context, files []capture.File, keys KeySources, options Options) iter.Seq2[*Output, error] {
	return func(yield func(*Output, error) bool) {
		deliver := func(out *Output) bool {
			defer out.Release()
			return yield(out, nil)
		}
		if err := read(ctx, files, keys, options, deliver); err != nil {
			yield(nil, err)
		}
	}
}

// read returns nil at once if deliver wants no more.
func read(ctx context.Context, files []capture.File, keys KeySources, options Options, deliver func(*Output) bool) error {
	ring, err := keys.keyring()
	if err != nil {
		return err
	}
	reader, err := capture.Open(ctx, files, func(secrets []byte) {
		_, _ = keylog.Load(bytes.NewReader(secrets), ring) // memory gives no read error
	})
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }() // for an early end; the error is taken below
	var batch []capture.Datagram
	var clock capture.Clock
	decoder := New(ring, runtime.GOMAXPROCS(0), options)
	peeler := capture.Peeler{Emit: func(d *capture.Datagram) {
		batch = append(batch, *d)
		batch[len(batch)-1].Payload = bytes.Clone(d.Payload)
	}}
	for f := reader.Next(); f != nil; f = reader.Next() {
		if f.Data != nil {
			clock.Note(f.Time)
		}
		if peeler.Frame(f); len(batch) < readBatch {
			continue
		}
		if !deliver(new(decoder.Decode(batch, clock.Now(), false))) {
			return nil
		}
		batch = batch[:0]
	}
	peeler.Flush()
	if !deliver(new(decoder.Decode(batch, clock.Now(), true))) {
		return nil
	}
	if err := reader.Close(); err != nil {
		return err
	}
	return capture.Incomplete(append(reader.Problems, decoder.Stats().losses()...))
}

// losses has a sentence for each kind of signalling that was sent and could not be read.
func (s Stats) losses() []string {
	unopened := 0
	for _, packets := range s.Unopened {
		unopened += packets
	}
	var sentences []string
	for _, loss := range []struct {
		n          int
		noun, text string
	}{
		{unopened, "ESP packet", "did not open"},
		{s.Gaps[MissingESP], "ESP packet", "went missing, by the sequence numbers"},
		{s.Gaps[MissingTCP] + s.Gaps[UnfinishedMessage], "run", "of TCP bytes went missing"},
		{s.Gaps[CutFrame] + s.Gaps[LaterFragments] + s.Gaps[FirstFragment], "datagram", "came cut short or with fragments missing"},
		{s.Gaps[Unreadable], "packet", "held signalling that is compressed or not SIP"},
		{s.Gaps[OverLimit], "input", "went over a limit"},
	} {
		if loss.n > 0 {
			sentences = append(sentences, words.Count(loss.n, loss.noun)+" "+loss.text+".")
		}
	}
	return sentences
}
