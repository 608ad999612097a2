package outbound

import (
	"compress/gzip"
	"compress/zlib"
	"io"
	"net/http"
	"strings"
)

// boundBody holds a response's body to the limit on one value, counted after decompression.
func (c *Client) boundBody(response *http.Response) {
	body := &boundedBody{source: response.Body, left: c.limits.ValueBytes, client: c, request: response.Request}
	// The transport has already decompressed it, unless the request had an Accept-Encoding of its own.
	switch encoding := strings.ToLower(response.Header.Get("Content-Encoding")); encoding {
	case "gzip", "x-gzip", "deflate":
		body.encoding = encoding
		response.Header.Del("Content-Encoding")
		response.Header.Del("Content-Length")
		response.ContentLength = -1
	}
	response.Body = body
}

type boundedBody struct {
	source   io.ReadCloser
	encoding string
	plain    io.Reader // made at the first Read, since making it reads
	left     int
	client   *Client
	request  *http.Request
}

func (b *boundedBody) Read(p []byte) (int, error) {
	if b.plain == nil {
		plain, err := decompress(b.source, b.encoding)
		if err != nil {
			return 0, err
		}
		b.plain = plain
	}
	n, err := b.plain.Read(p)
	if b.left -= n; b.left < 0 {
		return 0, b.client.TooLarge(Describe(b.request.URL))
	}
	return n, err
}

func (b *boundedBody) Close() error { return b.source.Close() }

func decompress(source io.Reader, encoding string) (io.Reader, error) {
	switch encoding {
	case "":
		return source, nil
	case "deflate":
		return zlib.NewReader(source)
	}
	return gzip.NewReader(source)
}

type closeHook struct {
	io.ReadCloser
	after func()
}

func (c *closeHook) Close() error {
	defer c.after()
	return c.ReadCloser.Close()
}
