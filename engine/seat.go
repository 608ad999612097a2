package engine

import (
	"github.com/light-workflow/light-workflow/internal/metrics"
	"github.com/light-workflow/light-workflow/internal/record"
)

// A seat is room in this node's memory for an instance that it owns. Tenants share the seats fairly.

// seat reports whether the instance has one, and takes one if it may. The tenant's backlog comes first.
func (d *driver) seat() bool {
	if d.seated || d.draining() {
		return d.seated
	}
	if waiting := d.backlog.of(d.ref.Tenant); waiting > 0 {
		if _, room := d.seats.Standing(d.ref.Tenant); room <= waiting {
			return false
		}
	}
	if d.seats.Take(d.ref.Tenant, 1) {
		d.sitDown()
	}
	return d.seated
}

// spareSeat is seat for an instance that only waits for a timer, which may not crowd out work.
func (d *driver) spareSeat() bool {
	held, room := d.seats.Standing(d.ref.Tenant)
	return !d.draining() && held <= room+1 && d.seat()
}

// sitDown uses a seat that has been taken for this driver, or gives it back if it has one.
func (d *driver) sitDown() {
	if d.seated {
		d.seats.Give(d.ref.Tenant, 1)
		return
	}
	d.seated = true
	metrics.Instances.Inc()
}

// keepSeat has the driver hold a seat exactly while the node owns the instance.
func (d *driver) keepSeat() {
	switch owned := d.owned.Load() > 0; {
	case owned && !d.seated:
		d.seats.Force(d.ref.Tenant, 1)
		d.sitDown()
	case !owned && d.seated:
		d.seated = false
		d.seats.Give(d.ref.Tenant, 1)
		metrics.Instances.Dec()
		d.backlog.ring()
	}
}

// adopt starts on instances that the database has just given to this node.
func (e *Engine) adopt(refs []record.Ref) {
	for _, ref := range refs {
		e.seats.Force(ref.Tenant, 1)
		e.send(ref, &message{behind: -1, seat: true})
	}
}
