package mask

// answeredKey marks the entries that Answered makes. It is stored, so it never changes.
const answeredKey = "\x00answeredAt"

// Answered is an entry for New that hides the answer in every copy of an ask's output, which it
// knows by its answeredAt. That covers the answers which are too plain to be searched for, such as true.
func Answered(at string) any { return map[string]any{answeredKey: at} }

// hideAnswer changes masked, the copy of an object, if that is an ask's output which Answered named.
func (m *Mask) hideAnswer(object, masked map[string]any) {
	if at, ok := object["answeredAt"].(string); !ok || !m.answers[at] {
		return
	}
	for _, name := range []string{"value", "result"} {
		if _, ok := masked[name]; ok {
			masked[name] = Hidden
		}
	}
}
