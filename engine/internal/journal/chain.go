package journal

import (
	"context"
	"encoding/binary"

	"github.com/light-workflow/light-workflow/internal/record"
)

// What a MAC is for. One of each kind can never pass for another.
const (
	forCommit   = 'c'
	forHead     = 'h'
	forSnapshot = 's'
)

// message is what gets signed: the instance, a place in its log, the MAC before, and a body.
func (j *Journal) message(purpose byte, first, last int64, previous, body []byte) []byte {
	m := make([]byte, 0, 128+len(j.ref.Tenant)+len(body))
	m = append(append(m, purpose), j.ref.ID[:]...)
	m = binary.BigEndian.AppendUint64(m, uint64(first))
	m = binary.BigEndian.AppendUint64(m, uint64(last))
	return append(appendSized(appendSized(m, []byte(j.ref.Tenant)), previous), body...)
}

func appendSized(out, field []byte) []byte {
	return append(binary.BigEndian.AppendUint16(out, uint16(len(field))), field...)
}

func cutSized(in []byte) (field, rest []byte, ok bool) {
	if len(in) < 2 || len(in) < 2+int(binary.BigEndian.Uint16(in)) {
		return nil, nil, false
	}
	end := 2 + int(binary.BigEndian.Uint16(in))
	return in[2:end], in[end:], true
}

// head is signed into the instance's row. The row does not hold the last commit's own MAC, because
// anyone could then cut commits off the end and copy in the MAC of the one before.
func (j *Journal) head() []byte { return j.message(forHead, j.seq, j.seq, j.mac, nil) }

// follow checks that c is the next commit, and moves past it.
func (j *Journal) follow(ctx context.Context, c record.Commit) error {
	if c.First != j.seq+1 {
		return damage(j.seq+1, "the commit that starts at event %d is missing: the next one starts at event %d", j.seq+1, c.First)
	}
	sound, err := j.keys.Verify(ctx, j.message(forCommit, c.First, c.Last, j.mac, c.Body), c.MAC)
	if err != nil {
		return err
	}
	if !sound {
		return damage(c.First, "the commit of events %d to %d has been edited or moved: its MAC does not match", c.First, c.Last)
	}
	j.seq, j.mac = c.Last, c.MAC
	return nil
}

// checkHead checks that the log ends where the row says.
func (j *Journal) checkHead(ctx context.Context, row record.Instance) error {
	if row.Seq != j.seq {
		return damage(min(j.seq, row.Seq)+1, "the log ends at event %d, but the instance has %d: a commit is missing", j.seq, row.Seq)
	}
	sound, err := j.keys.Verify(ctx, j.head(), row.MAC)
	if err == nil && !sound {
		return damage(j.seq+1, "the instance's row does not vouch for a log that ends at event %d: later commits have been removed, or the row edited", j.seq)
	}
	return err
}
