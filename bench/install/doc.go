// Package install holds the tests that install the command as docs/install.md says, and run it away from the checkout.
//
// It is not a supported API; use package jobs.
package install
