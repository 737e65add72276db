package routes

import (
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A quoteView is a quote as Grid shows it.
type quoteView struct {
	ID            string               `json:"id"`
	Status        string               `json:"status"`
	CreatedAt     time.Time            `json:"createdAt"`
	ExpiresAt     time.Time            `json:"expiresAt"`
	Destination   *model.Destination   `json:"destination,omitempty"`
	Sending       int64                `json:"totalSendingAmount,omitempty"`
	Receiving     int64                `json:"totalReceivingAmount,omitempty"`
	Source        quoteSource          `json:"source"`
	From          currency             `json:"sendingCurrency"`
	To            currency             `json:"receivingCurrency"`
	Rate          float64              `json:"exchangeRate"`
	Fee           int64                `json:"feesIncluded"`
	NetworkFee    *amount              `json:"networkFee,omitempty"`
	TransactionID string               `json:"transactionId"`
	Instructions  []paymentInstruction `json:"paymentInstructions"`
}

type paymentInstruction struct {
	Wallet walletInfo `json:"accountOrWalletInfo"`
}

type walletInfo struct {
	AccountType string `json:"accountType"`
	Payload     string `json:"payloadToSign,omitempty"`
	Address     string `json:"address,omitempty"`
	Asset       string `json:"assetType,omitempty"`
}

func (x *exchange) viewQuote(account *model.Account, quote *model.Quote, status string) quoteView {
	source := account.SourceOf(quote)
	view := quoteView{
		ID:            quote.ID,
		Status:        status,
		CreatedAt:     quote.CreatedAt,
		ExpiresAt:     quote.ExpiresAt,
		Destination:   quote.Destination,
		Sending:       quote.Sending,
		Receiving:     quote.Receiving,
		Source:        quoteSource{Type: "ACCOUNT", AccountID: source.ID, CustomerID: account.Customer.ID},
		From:          stablecoin(source.Code()),
		To:            usd(),
		Rate:          1,
		Fee:           includedFee(quote),
		TransactionID: model.TransactionID(quote.ID),
	}
	if x.December() {
		view.NetworkFee = &amount{Amount: quote.NetworkFee, Currency: stablecoin(source.Code())}
		// Grid promises no order of the instructions. This one is first so that a client that takes the first fails.
		spark := walletInfo{
			AccountType: "SPARK_WALLET",
			Address:     "spark1emulatoronlyneversendmoneytothisaddress",
			Asset:       source.Code(),
		}
		view.Instructions = append(view.Instructions, paymentInstruction{Wallet: spark})
	}
	wallet := walletInfo{AccountType: embeddedWallet, Payload: x.quotePayload(account, quote)}
	view.Instructions = append(view.Instructions, paymentInstruction{Wallet: wallet})
	return view
}

// includedFee is the fee within what a quote sends. It is zero for a quote with no amounts.
func includedFee(quote *model.Quote) int64 {
	return min(model.QuoteFee, quote.Sending)
}
