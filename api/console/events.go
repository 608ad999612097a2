package console

import "github.com/light-workflow/light-workflow/api/client"

// mostEvents bounds what is read of one instance for one page.
const mostEvents = 100_000

// readEvents passes on an instance's events, up to the one numbered last unless that is zero. cut
// says that it stopped at mostEvents.
func (v *visit) readEvents(id string, last int64, each func(client.Event)) (cut bool, err error) {
	for params := (client.GetEventsParams{InstanceID: id}); ; {
		page, err := call(v, client.GetEvents, params)
		if err != nil {
			return false, err
		}
		for _, e := range page.Items {
			if each(e); e.Seq == last {
				return false, nil
			}
			params.After = e.Seq
		}
		if page.NextCursor == "" || params.After >= mostEvents {
			return page.NextCursor != "", nil
		}
	}
}
