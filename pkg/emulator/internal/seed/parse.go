package seed

import (
	"fmt"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/yamlfile"
)

// A number in a seed can stand for many things, so these are limited.
const (
	maxList         = 100             // items in a list of one account
	maxSessions     = 100             // of one credential
	maxCopies       = 10_000          // of one transaction
	maxItems        = 5 * MaxAccounts // in all, of what countItems counts
	maxTransactions = 2 * MaxAccounts // in all
)

// The contents of a seed have the right form. Their values are yet to be checked.
type contents struct {
	documents    []entry
	accounts     []accountEntry
	items        int
	transactions int
}

// An accountEntry is an account in a seed file, with the entries of its lists.
type accountEntry struct {
	entry
	credentials   []entry
	delegatedKeys []entry
	currencies    []entry
	cards         []entry
	agents        []entry
	bankAccounts  []entry
	transactions  []entry
}

// CheckSyntax checks that some files have the form of a seed. It does not check the values.
func CheckSyntax(files []model.SeedFile) error {
	_, err := readFiles(files)
	return err
}

// readFiles reads every document of every file, in order, as one seed.
func readFiles(files []model.SeedFile) (*contents, error) {
	seed := &contents{}
	for _, file := range files {
		documents, err := yamlfile.Parse(file.Text)
		if err != nil && file.Name != "" {
			err = fmt.Errorf("%s, %w", file.Name, err)
		}
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrInvalid, err)
		}
		if len(documents) == 0 {
			return nil, errorAtLine(place{file: file.Name, line: 1}, "it is empty; a seed begins with accounts:")
		}
		for _, document := range documents {
			if err := seed.addDocument(file.Name, document.Content[0]); err != nil {
				return nil, err
			}
		}
	}
	return seed, nil
}

func (c *contents) addDocument(fileName string, root *yaml.Node) error {
	top, err := readEntry(fileName, root, schema{
		what:           "a seed",
		scalars:        []string{"listPerAccount", "stampPerAccount"},
		lists:          []string{"accounts"},
		takesTemplates: true,
	})
	if err != nil {
		return err
	}
	c.documents = append(c.documents, top)
	for _, node := range top.list("accounts") {
		account, err := readAccount(fileName, node)
		if err != nil {
			return err
		}
		c.accounts = append(c.accounts, account)
		c.items += account.countItems()
		c.transactions += account.countTransactions()
		if len(c.accounts) > MaxAccounts || c.items > maxItems || c.transactions > maxTransactions {
			return errorAtLine(account.line, "a seed has at most 100,000 accounts, 200,000 transactions, and "+
				"500,000 credentials, sessions, delegated keys, cards, agents and bank accounts in all")
		}
	}
	return nil
}

func readAccount(fileName string, node *yaml.Node) (accountEntry, error) {
	fields, err := readEntry(fileName, node, schema{
		what: "an account",
		scalars: []string{
			"email", "platformCustomerId", "fullName", "phoneNumber", "customerType", "balance", "createdAt", "status",
		},
		lists: []string{"credentials", "delegatedKeys", "currencies", "cards", "agents", "bankAccounts", "transactions"},
	})
	// list reads one of the account's lists, unless there has been an error.
	list := func(name, what string, scalars ...string) (entries []entry) {
		if err == nil {
			entries, err = readList(fields, name, schema{what: what, scalars: scalars})
		}
		return entries
	}
	account := accountEntry{
		entry: fields,
		credentials: list("credentials", "a credential",
			"type", "nickname", "sessions", "adminReference", "email", "address", "subject", "issuer", "audience",
			"createdAt", "currency"),
		delegatedKeys: list("delegatedKeys", "a delegated key",
			"cardId", "agentId", "nickname", "status", "createdAt", "currency", "signer"),
		currencies:   list("currencies", "a currency", "code", "balance", "waiting", "status"),
		cards:        list("cards", "a card", "id", "status", "createdAt", "currency"),
		agents:       list("agents", "an agent", "id", "name", "isPaused", "createdAt"),
		bankAccounts: list("bankAccounts", "a bank account", "accountNumber", "routingNumber"),
		transactions: list("transactions", "a transaction",
			"type", "amount", "status", "createdAt", "currency", "to", "cardId", "direction", "count"),
	}
	return account, err
}

// readList reads the entries of one of an account's lists.
func readList(account entry, name string, s schema) ([]entry, error) {
	nodes := account.list(name)
	if len(nodes) > maxList {
		return nil, errorAtLine(account.lineOf(name), "an account has at most %d %s", maxList, name)
	}
	var entries []entry
	for _, node := range nodes {
		item, err := readEntry(account.line.file, node, s)
		if err != nil {
			return nil, err
		}
		entries = append(entries, item)
	}
	return entries, nil
}

// countItems returns how many credentials, sessions, delegated keys, cards, agents and bank accounts the entry lists.
func (e accountEntry) countItems() int {
	count := len(e.credentials) + len(e.delegatedKeys) + len(e.cards) + len(e.agents) + len(e.bankAccounts)
	for _, credential := range e.credentials {
		// A number that is out of range gets its own error later.
		sessions, _ := credential.number("sessions", maxSessions)
		count += int(min(max(sessions, 0), maxSessions))
	}
	return count
}

func (e accountEntry) countTransactions() int {
	count := 0
	for _, transaction := range e.transactions {
		copies, _ := transaction.number("count", maxCopies)
		count += int(min(max(copies, 1), maxCopies))
	}
	return count
}
