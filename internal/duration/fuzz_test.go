package duration

import "testing"

// FuzzParse wants what is read to be a length of time that reads the same once written.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"", "P", "PT0S", "P1Y2M3W4DT5H6M7.891S", "PT0,5S", "P99999999999999999999D", "-PT1S", "PT0.0000000001S", "pt1s", "P1.5D"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(Format(d)); d < 0 || err != nil || again != d {
			t.Errorf("%q is %d, written %s, and read again as %d, %v", text, d, Format(d), again, err)
		}
	})
}
