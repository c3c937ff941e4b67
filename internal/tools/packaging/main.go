// Command packaging writes the manual pages and shell completions that a release ships, into the directory build.
package main

import (
	"compress/gzip"
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"

	"imscheck/internal/cli"
)

func main() {
	root := cli.Command("")
	man, completions := filepath.Join("build", "man"), filepath.Join("build", "completions")
	err := errors.Join(os.MkdirAll(man, 0o755), os.MkdirAll(completions, 0o755),
		root.GenBashCompletionFileV2(filepath.Join(completions, "ims-check"), true),
		root.GenZshCompletionFile(filepath.Join(completions, "_ims-check")),
		root.GenFishCompletionFile(filepath.Join(completions, "ims-check.fish"), true))
	for _, cmd := range append(root.Commands(), root) {
		err = errors.Join(err, writeManual(cmd, man))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func writeManual(cmd *cobra.Command, dir string) error {
	f, err := os.Create(filepath.Join(dir, strings.ReplaceAll(cmd.CommandPath(), " ", "-")+".1.gz"))
	if err != nil {
		return err
	}
	cmd.Example = strings.ReplaceAll("\n"+cmd.Example, "\n  ", "\n")[1:]
	z := gzip.NewWriter(f)
	return errors.Join(doc.GenMan(cmd, &doc.GenManHeader{Section: "1", Source: "ims-check", Manual: "User Commands"}, z), z.Close(), f.Close())
}
