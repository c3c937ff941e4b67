package analysis

import (
	"reflect"
	"slices"
	"testing"

	"imscheck/report"
)

// fill gives each plain string inside a value the name of its field, and returns those names.
func fill(v reflect.Value, name string) (names []string) {
	switch v.Kind() {
	case reflect.String:
		if v.Type() == reflect.TypeFor[string]() { // the other kinds have only constants
			v.SetString(name)
			names = []string{name}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return fill(v.Elem(), name)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		return fill(v.Index(0), name)
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				names = append(names, fill(value, name+"."+field.Name)...)
			}
		}
	case reflect.Map, reflect.Array, reflect.Interface:
		panic("this test cannot fill " + name)
	}
	return names
}

func TestEveryTextOfAResultIsVisited(t *testing.T) {
	var x report.Result
	all := fill(reflect.ValueOf(&x).Elem(), "Result")
	visited := []string{"Result.Findings.Rule", "Result.Findings.Cite", "Result.NotChecked.Rule", "Result.NotChecked.Needs"} // they never quote a capture
	eachQuote(&x, func(text *string) { visited = append(visited, *text) })
	for _, name := range all {
		if !slices.Contains(visited, name) {
			t.Errorf("eachQuote does not visit %s", name)
		}
	}
}
