package env

import (
	"context"
	"crypto/x509"
	"os"
	"path/filepath"

	"gridauth/cmd/internal/input"
)

// trustedCertificates returns the system's certificates with those of SSL_CERT_FILE and SSL_CERT_DIR,
// or nil if neither is set. crypto/x509 reads them only on some systems, and passes over what it cannot use.
func trustedCertificates() (*x509.CertPool, error) {
	file := input.PathVariable("SSL_CERT_FILE")
	folders := input.Variable("SSL_CERT_DIR")
	if file == "" && folders == "" {
		return nil, nil
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool() // what is wrong with the variables is said below
	}
	const hint = "correct it, or unset it to trust the system's certificates"
	if file != "" {
		if err := addCertificates(pool, file); err != nil {
			return nil, input.Errorf("SSL_CERT_FILE cannot be used: %v", err).WithHint(hint)
		}
	}
	if folders != "" && !addFolders(pool, filepath.SplitList(folders)) {
		return nil, input.Errorf("SSL_CERT_DIR cannot be used: no certificate can be read in %s", folders).WithHint(hint)
	}
	return pool, nil
}

func addCertificates(pool *x509.CertPool, path string) error {
	raw, err := input.ReadFile(context.Background(), path, input.MaxList)
	if err != nil {
		return err
	}
	if !pool.AppendCertsFromPEM([]byte(input.Decode(raw))) {
		return input.Errorf("%s has no certificate in PEM form", path)
	}
	return nil
}

// addFolders reports whether any folder has a certificate. Such a list often names the places of several systems.
func addFolders(pool *x509.CertPool, folders []string) (found bool) {
	for _, written := range folders {
		folder, err := input.Path(written)
		if err != nil {
			continue
		}
		files, _ := os.ReadDir(folder)
		for _, file := range files {
			if addCertificates(pool, filepath.Join(folder, file.Name())) == nil {
				found = true
			}
		}
	}
	return found
}
