package webhook

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/record"
)

// patience is how long a receiver may take.
const patience = 20 * time.Second

// Delivery is one notice on its way to one receiver.
type Delivery struct {
	Tenant, URL string
	Key         []byte
	record.Notice
}

// Send makes one try, within the tenant's egress policy. Only a 2xx is a success: a redirect is not followed.
func Send(ctx context.Context, client *outbound.Client, d Delivery) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	target, err := outbound.ParseURL(d.URL)
	if err != nil {
		return err
	}
	session, err := client.Open(ctx, outbound.ForTenant(d.Tenant), target)
	if err != nil {
		return err
	}
	timestamp := strconv.FormatInt(time.Now().Unix(), 10)
	response, err := session.Do(ctx, outbound.Request{Method: http.MethodPost, URL: target, Body: d.Body, Header: http.Header{
		"Content-Type":      {d.ContentType},
		"Webhook-Id":        {d.ID},
		"Webhook-Timestamp": {timestamp},
		"Webhook-Signature": {Sign(d.Key, d.ID, timestamp, d.Body)},
	}})
	if err == nil && !response.OK() {
		err = fmt.Errorf("the receiver answered %d", response.Status)
	}
	return err
}
