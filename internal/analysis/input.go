package analysis

import (
	"bytes"
	"context"

	"imscheck/internal/capture"
)

// A batch is handed over when it reaches one of these.
const (
	batchBytes     = 512 << 10
	batchDatagrams = 1024
	batchRTP       = 4096
	batchesAhead   = 2
)

// smallCapture is up to how many bytes of datagrams the first batch grows by doubling.
const smallCapture = 32 << 10

// batch is a run of datagrams with their own copy of the bytes.
type batch struct {
	datagrams     []capture.Datagram
	bytes         []byte
	size          int // of the datagrams
	rtp           []capture.RTP
	secrets       [][]byte
	start, now    capture.Time
	last          bool
	beyondSIPPort bool
}

func newBatch() *batch {
	return &batch{bytes: newBatchBytes(), datagrams: make([]capture.Datagram, 0, batchDatagrams)}
}

func newBatchBytes() []byte { return make([]byte, 0, batchBytes+batchBytes/8) }

// input reads frames ahead of the decoder. Its counts are valid once the last batch has come.
type input struct {
	full, free    chan *batch
	current       *batch
	mostDatagrams int // in a batch

	frames   int
	stats    capture.Stats
	problems []string
	runs     *runWatch
	err      error
}

func startReading(ctx context.Context, files *capture.Unpacked, mostDatagrams int) (*input, error) {
	in := &input{mostDatagrams: mostDatagrams, full: make(chan *batch, batchesAhead), free: make(chan *batch, batchesAhead+2), current: &batch{}} // a small capture needs no whole batch
	reader, err := files.Open(ctx, func(block []byte) { in.current.secrets = append(in.current.secrets, bytes.Clone(block)) })
	if err != nil {
		return nil, err
	}
	go in.read(ctx, reader)
	return in, nil
}

func (in *input) read(ctx context.Context, reader *capture.Reader) {
	defer close(in.full)
	peeler := capture.Peeler{Emit: in.add, Media: in.addRTP}
	runs := newRunWatch()
	if reader.Files() > 1 {
		peeler.Emit = func(d *capture.Datagram) {
			in.add(d)
			if reader.Files() > 0 { // fragments that never came together are handed over after the last frame
				file, name := reader.Source()
				runs.note(file, name, d)
			}
		}
	}
	var c capture.Clock
	for f := reader.Next(); f != nil; f = reader.Next() {
		peeler.Frame(f)
		in.current.beyondSIPPort = peeler.BeyondSIPPort
		if in.frames = f.Frame; f.Data != nil {
			c.Note(f.Time)
		}
		if b := in.current; b.size >= batchBytes || len(b.datagrams) >= in.mostDatagrams || len(b.rtp) >= batchRTP {
			in.send(ctx, &c)
		}
	}
	peeler.Flush()
	in.stats, in.problems, in.err = peeler.Stats, reader.Problems, reader.Close()
	if in.runs = runs; runs.problem() != "" {
		in.problems = append(in.problems, runs.problem())
	}
	in.current.last = true
	in.send(ctx, &c)
}

func (in *input) add(d *capture.Datagram) {
	b := in.current
	if b.size += len(d.Payload); b.size > smallCapture && cap(b.bytes) < batchBytes {
		b.bytes = newBatchBytes() // the first batch starts small, and would grow in many steps
	}
	start := len(b.bytes)
	b.bytes = append(b.bytes, d.Payload...) // if that moves the bytes, earlier datagrams keep the old ones
	b.datagrams = append(b.datagrams, *d)
	b.datagrams[len(b.datagrams)-1].Payload = b.bytes[start:len(b.bytes):len(b.bytes)]
}

func (in *input) addRTP(p *capture.RTP) {
	b := in.current
	if b.rtp == nil {
		b.rtp = make([]capture.RTP, 0, batchRTP)
	}
	b.rtp = append(b.rtp, *p)
}

func (in *input) send(ctx context.Context, c *capture.Clock) {
	b := in.current
	b.start, b.now = c.First(), c.Now()
	if !b.last {
		select {
		case in.current = <-in.free:
		default:
			in.current = newBatch()
		}
	}
	select {
	case in.full <- b:
	case <-ctx.Done():
	}
}

// release drops the batches, once the last has been decoded.
func (in *input) release() {
	for range in.full { // until the reader has ended
	}
	in.free, in.current = nil, nil
}

func (in *input) recycle(b *batch) {
	*b = batch{datagrams: b.datagrams[:0], bytes: b.bytes[:0], rtp: b.rtp[:0]}
	select {
	case in.free <- b:
	default:
	}
}
