// Command ims-check judges the phones in a packet capture against 3GPP TS 34.229-1.
package main

import (
	"os"

	"imscheck/internal/cli"
)

// version is set by the release build.
var version string

func main() { os.Exit(cli.Main(version)) }
