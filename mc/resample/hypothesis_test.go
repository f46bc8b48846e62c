package resample_test

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/check"
	"github.com/mclab-go/mclab/mc/dist"
	"github.com/mclab-go/mclab/mc/resample"
)

func TestAPValueIsExactWithFewSimulations(t *testing.T) {
	p := func(r *mc.Rand) float64 {
		return mc.Must(resample.Test(r.Normal(), normal).N(3).Seed(r.Uint64()).Workers(1).Run()).P
	}
	if err := check.Draws(mc.Sample(mc.Func(p)).N(4000), dist.Empirical([]float64{0.25, 0.5, 0.75, 1})); err != nil {
		t.Error(err)
	}
}

func TestTiesCountAndPIsNeverZero(t *testing.T) {
	tenth := 0.1
	if tied := mc.Must(resample.Test(tenth+0.2, func(*mc.Rand) float64 { return 0.3 }).Run()); tied.P != 1 {
		t.Errorf("got %v", tied)
	}
	result := mc.Must(resample.Test(math.Inf(1), normal).N(99).Run())
	var restored resample.Tested
	if mc.Must(0, json.Unmarshal(mc.Must(json.Marshal(result)), &restored)); result.P != 0.01 || result.Lo != 0 || !reflect.DeepEqual(result, restored) {
		t.Errorf("got %v", result)
	}
	if _, err := resample.Test(math.NaN(), normal).Run(); err == nil {
		t.Error("NaN was tested")
	}
}
