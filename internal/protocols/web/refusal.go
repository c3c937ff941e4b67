package web

import (
	"bufio"
	"errors"
	"fmt"
	"net/textproto"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

// Refusal returns why a server could not read this request of HTTP/1.1 (RFC 9112 3, 5 and 6), or nil.
func (m *Message) Refusal() error {
	head := textproto.NewReader(bufio.NewReader(strings.NewReader(m.Head)))
	line, err := head.ReadLine()
	if err != nil {
		return err
	}
	if err := checkRequestLine(line); err != nil {
		return err
	}
	header, err := head.ReadMIMEHeader()
	if err != nil {
		return err
	}
	return checkFraming(header)
}

func checkRequestLine(line string) error {
	parts := strings.Split(line, " ")
	if len(parts) != 3 || parts[2] != "HTTP/1.1" {
		return fmt.Errorf("malformed HTTP request %q", line)
	}
	method, target := parts[0], parts[1]
	isSeparator := func(c rune) bool { return c <= ' ' || c >= 0x7f || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, c) }
	if method == "" || strings.ContainsFunc(method, isSeparator) {
		return fmt.Errorf("invalid method %q", method)
	}
	if method == "CONNECT" && !strings.HasPrefix(target, "/") { // it names only a host
		target = "http://" + target
	}
	_, err := url.ParseRequestURI(target)
	return err
}

func checkFraming(header textproto.MIMEHeader) error {
	codings := strings.Join(header["Transfer-Encoding"], ",")
	if header["Transfer-Encoding"] != nil && !strings.HasSuffix(strings.ToLower(codings), "chunked") {
		return fmt.Errorf("unsupported transfer encoding: %q", codings)
	}
	lengths := header["Content-Length"]
	if len(lengths) == 0 {
		return nil
	}
	if slices.ContainsFunc(lengths, func(length string) bool { return length != lengths[0] }) {
		return errors.New("several Content-Length headers that differ")
	}
	if _, err := strconv.ParseUint(lengths[0], 10, 63); err != nil {
		return fmt.Errorf("bad Content-Length %q", lengths[0])
	}
	return nil
}
