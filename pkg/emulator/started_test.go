package emulator

import (
	"reflect"
	"testing"

	"gridauth/pkg/emulator/internal/model"
)

// TestEverySettingIsReadBack fails when a setting is added to the state, and not to configOf.
func TestEverySettingIsReadBack(t *testing.T) {
	origin := model.Origin{
		Accounts:          2,
		Currencies:        []string{"OUSD"},
		WaitingCurrencies: []string{"USDC"},
		SeedFiles:         []model.SeedFile{{Name: "seed.yaml", Text: "accounts: []"}},
	}
	settings := reflect.ValueOf(&origin.Settings).Elem()
	for i := range settings.NumField() {
		switch field := settings.Field(i); field.Kind() {
		case reflect.Bool:
			field.SetBool(true)
		case reflect.String:
			field.SetString("set")
		default:
			field.SetInt(7)
		}
	}
	if got := configOf(origin).origin(); !reflect.DeepEqual(got, origin) {
		t.Errorf("got %+v, want %+v", got, origin)
	}
}
