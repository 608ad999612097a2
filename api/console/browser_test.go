package console_test

import (
	"math/big"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

func TestTwoPeopleTakeAClaimFromStartToFinish(t *testing.T) {
	t.Parallel()
	s := newDemo(t)
	carla := signedIn(t, s, s.User("carla", "claimant"), "/start")
	adam := signedIn(t, s, s.User("adam", "claims-adjuster"), "/")
	adam.see("You are all caught up")

	carla.click("Insurance claim")
	carla.fill("Customer id", "CUST-1001")
	carla.fill("Vehicle id", "VEH-1001")
	carla.fill("Incident date", "2026-02-11")
	carla.fill("Accident description", "A van reversed into my parked car.")
	carla.click("No") // The last question is whether it can be driven.
	carla.click("Start")
	carla.see("A claim cannot be assessed until we know where")
	carla.fill("Where did it happen?", "Market Square")
	carla.click("Send answer")
	carla.see("Waiting for claims-adjuster")
	check(t, chromedp.Do(carla.ctx, chromedp.Reload()))
	carla.see("Market Square")
	stayed := carla.stay()

	adam.click("Decide claim CLM-VEH-1001")
	adam.see("Market Square")
	adam.click("Approve")
	adam.fill("Comment", "The photos bear it out.")
	adam.click("Send answer")
	adam.see("You are all caught up")

	carla.see("The photos bear it out.")
	carla.click("Accept")
	stayed()
	carla.click("Send answer")
	carla.see("CLAIM_APPROVED")

	carla.click("Details")
	carla.click("readNotice")
	carla.await(`/Agent\s+intake/.test(document.querySelector("#run").innerText)`)
}

const refund = `do:
- decide: {ask: {prompt: '${ .prompt }', mode: approval, assignment: {role: manager}}}
- pay: {set: {paid: true}}`

func TestAClaimShowsForOthersWithoutAReload(t *testing.T) {
	t.Parallel()
	s := newService(t)
	task := ask(t, s.User("sam"), s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"})
	mia := signedIn(t, s, s.User("mia", "manager"), "/tasks/"+task.ID)
	ben := signedIn(t, s, s.User("ben", "manager", identity.Operator), "/inbox")
	ben.see("Refund it?")
	stayed := ben.stay()
	mia.click("Claim this task")
	ben.see("Claimed by mia")
	stayed()

	// An update leaves alone what is being typed.
	mia.see("Claimed by you")
	mia.fill("Comment", "Half written")
	ben.click("Refund it?")
	ben.see("mia is working on this")
	ben.fill("Add a comment", "Today, please")
	ben.click("Comment")
	mia.see("Today, please")
	mia.await(`control("Comment").value == "Half written"`)

	ben.open("/instances/" + task.InstanceID)
	ben.await(`named("a", "decide, waiting") && document.querySelector("#run").innerText.includes("Refund it?")`)
	stayed = ben.stay()
	ben.click("pay, idle")
	ben.see("This task has not run")
	mia.click("Approve")
	mia.click("Send answer")
	ben.await(`named("a", "pay, completed") && document.querySelectorAll(".edge:not(.travelled)").length == 0`)
	ben.see(`"paid": true`)
	stayed()
}

const purchase = `do:
- order:
    ask:
      prompt: What do you need?
      mode: form
      schema:
        type: object
        required: [budget, lines]
        properties:
          budget: {type: integer, minimum: 1, description: In cents.}
          pin: {type: string, title: Card PIN, writeOnly: true}
          neededBy: {type: string, format: date}
          lines:
            type: array
            items:
              type: object
              required: [article]
              properties:
                article: {type: string, minLength: 3}
                sizes: {type: array, items: {type: integer, title: Size}}
- quote: {ask: {prompt: Attach the quote., mode: file}}`

func TestAFormRefusesABadAnswerAndKeepsIt(t *testing.T) {
	t.Parallel()
	s := newService(t)
	sam := s.User("sam")
	task := ask(t, sam, s.Publish("purchase", purchase), nil)
	b := signedIn(t, s, sam, "/tasks/"+task.ID)
	const explains = `document.getElementById(control(%s).getAttribute("aria-describedby")).innerText.includes(%s)`
	b.fill("Budget", "0")
	b.fill("Article", "Boots")
	b.await(`shown(".list:not(.list .list) > [data-add]").map((button) => button.click())`)
	b.fill("Article", "x")
	b.await(`shown(".list .list > [data-add]").at(-1).click() ?? true`)
	b.fill("Size", "42")
	b.click("Send answer")
	b.await(explains, "Budget", "at least 1")
	b.await(explains, "Article", "3 characters")
	b.await(`document.activeElement == control("Budget") && control("Card PIN").type == "password"`)

	b.fill("Budget", "9007199254740993")
	b.fill("Article", "Gloves")
	b.click("Send answer")
	b.see("This is your next task")
	const want = `{"budget":9007199254740993,"lines":[{"article":"Boots"},{"article":"Gloves","sizes":[42]}]}`
	if got := value.Encode(apitest.Must(t, sam, client.GetTask, client.TaskParams{TaskID: task.ID}).Value); string(got) != want {
		t.Errorf("the answer is %s", got)
	}

	file := filepath.Join(t.TempDir(), "quote.txt")
	check(t, os.WriteFile(file, []byte("12.50"), 0o600))
	check(t, chromedp.Do(b.ctx, chromedp.SetUploadFiles(chromedp.CSS("[type=file]"), []string{file})))
	b.see("quote.txt is attached")
	b.click("Send answer")
	b.see("You are all caught up")
	output := apitest.Must(t, sam, client.GetInstance, client.GetInstanceParams{InstanceID: task.InstanceID, Wait: "PT1M"}).Output
	if value.At(output, "value", "name") != "quote.txt" || value.At(output, "value", "size") != 5 {
		t.Errorf("the output is %v", output)
	}
}

func TestMarkupStaysTextAndIntegersExact(t *testing.T) {
	t.Parallel()
	const markup = `<img id="planted" src="/assets/mark.svg"></textarea><script>document.title = "ran"</script>`
	s := newService(t)
	mia := s.User("mia", "manager", identity.Operator)
	huge, _ := new(big.Int).SetString("123456789012345678901234567890", 10)
	task := ask(t, mia, s.Publish("refund", refund), map[string]any{"prompt": markup, markup: huge})
	apitest.Must(t, mia, client.CommentTask, client.CommentTaskParams{TaskID: task.ID, Comment: markup})
	b := signedIn(t, s, mia, "/inbox")
	for path, text := range map[string]string{
		"/": markup, "/tasks/" + task.ID: markup, "/chat/" + task.InstanceID: huge.String(), "/instances/" + task.InstanceID + "?view=data": huge.String(),
	} {
		b.open(path)
		b.see(text)
		b.await(`!document.getElementById("planted") && document.title != "ran"`)
	}
}

func TestAFormWithoutTheCSRFValueIsRefused(t *testing.T) {
	t.Parallel()
	s := newService(t)
	mia := s.User("mia", "manager")
	task := ask(t, mia, s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"})
	b := signedIn(t, s, mia, "/tasks/"+task.ID)
	b.await(`named("button", "Send answer").form.elements.csrf.remove() ?? true`)
	b.click("Approve")
	b.click("Send answer")
	b.see("has no CSRF value")
	if got := apitest.Must(t, mia, client.GetTask, client.TaskParams{TaskID: task.ID}); got.Status != "waiting" {
		t.Errorf("the task is %s", got.Status)
	}

	b.open("/inbox")
	b.click("Sign out")
	b.see("API token")
	b.open("/inbox")
	b.see("API token")
}

func TestTheEditorChecksAsYouTypeAndPublishes(t *testing.T) {
	t.Parallel()
	s := newService(t)
	b := signedIn(t, s, s.User("ada", identity.Author), "/editor")
	b.fill("The workflow", apitest.Workflow("draft", "do:\n- nap: {wiat: PT1S}"))
	b.click("Line 3")
	b.await(`document.activeElement.value.slice(document.activeElement.selectionStart).startsWith("wiat")`)
	b.fill("The workflow", apitest.Workflow("draft", "do:\n- nap: {wait: PT1S}"))
	b.await(`document.querySelector("#preview .title").textContent == "nap"`)
	b.click("Publish")
	b.see("test.draft 1.0.0")
}

func TestATaskIsAnsweredByKeyboard(t *testing.T) {
	t.Parallel()
	s := newService(t)
	mia := s.User("mia", "manager")
	task := ask(t, mia, s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"})
	b := signedIn(t, s, mia, "/tasks/"+task.ID)
	// Skip the navigation, pass the way back, choose the first option, write a comment, and send.
	check(t, chromedp.Do(b.ctx, chromedp.KeyEvent("\t\r")))
	b.await(`document.activeElement.id == "main"`)
	check(t, chromedp.Do(b.ctx, chromedp.KeyEvent("\t\t \tok\t\r")))
	b.see("Your answer has been sent")
	if got := apitest.Must(t, mia, client.GetTask, client.TaskParams{TaskID: task.ID}); got.Value != "APPROVED" || got.Comments[0].Comment != "ok" {
		t.Errorf("got %+v", got)
	}
}
