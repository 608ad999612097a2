// Package junit writes test results as the JUnit XML that CI servers read.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"
)

// Suite is the cases of one file or document.
type Suite struct {
	Name  string
	Cases []Case
}

// Case is one test.
type Case struct {
	Name string
	Time time.Duration
	// Failure is empty if it passed. Its first line is the summary.
	Failure string
}

type counts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
}

type xmlReport struct {
	XMLName xml.Name `xml:"testsuites"`
	counts
	Suites []xmlSuite `xml:"testsuite"`
}

type xmlSuite struct {
	Name string `xml:"name,attr"`
	counts
	Time  string    `xml:"time,attr"`
	Cases []xmlCase `xml:"testcase"`
}

type xmlCase struct {
	Name    string      `xml:"name,attr"`
	Class   string      `xml:"classname,attr"`
	Time    string      `xml:"time,attr"`
	Failure *xmlFailure `xml:"failure"`
}

type xmlFailure struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Write writes a report. A character that XML cannot hold becomes U+FFFD.
func Write(w io.Writer, suites ...Suite) error {
	var report xmlReport
	for _, suite := range suites {
		written := suiteOf(suite)
		report.Tests += written.Tests
		report.Failures += written.Failures
		report.Suites = append(report.Suites, written)
	}
	text, err := xml.MarshalIndent(report, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func suiteOf(suite Suite) xmlSuite {
	written := xmlSuite{Name: suite.Name, counts: counts{Tests: len(suite.Cases)}}
	var total time.Duration
	for _, c := range suite.Cases {
		entry := xmlCase{Name: c.Name, Class: suite.Name, Time: seconds(c.Time)}
		if c.Failure != "" {
			summary, _, _ := strings.Cut(c.Failure, "\n")
			entry.Failure = &xmlFailure{summary, c.Failure}
			written.Failures++
		}
		written.Cases, total = append(written.Cases, entry), total+c.Time
	}
	written.Time = seconds(total)
	return written
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
