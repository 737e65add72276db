package accounts

import (
	"context"
	"slices"

	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
)

// readAuditFiles reads each --file, once, and says what in it was skipped.
func readAuditFiles(ctx context.Context, o *auditOptions) ([]*deskfile.Table, error) {
	if len(o.Choice.Columns) > 0 && len(o.Files) == 0 {
		o.UI.Warn("--column has no effect without --file")
	}
	if len(o.Choice.Sheets) > 0 && len(o.Files) == 0 {
		o.UI.Warn("--sheet has no effect without --file")
	}
	var tables []*deskfile.Table
	for i, path := range o.Files {
		if slices.Contains(o.Files[:i], path) {
			continue
		}
		name, raw, err := ask.File(ctx, o.UI, path, "the customers", input.MaxList)
		if err != nil {
			return nil, err
		}
		file, err := deskfile.Read(name, raw, o.Choice)
		if err != nil {
			return nil, err
		}
		for _, notice := range file.Notices {
			o.UI.Tell(notice)
		}
		tables = append(tables, file.Tables...)
	}
	return tables, nil
}
