package main

import (
	"bytes"
	"image/color"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// curve is how a contestant is drawn. The colours stay apart for the colour-blind.
type curve struct {
	name   string
	colour color.RGBA
	mark   draw.GlyphDrawer
}

var (
	engineCurves = []curve{
		{contestant.OpenFGA.Name, color.RGBA{204, 121, 167, 255}, draw.PyramidGlyph{}},
		{contestant.OPA.Name, color.RGBA{230, 159, 0, 255}, draw.BoxGlyph{}},
		{contestant.OPAClosure.Name, color.RGBA{153, 102, 0, 255}, draw.CrossGlyph{}},
		{contestant.CedarGo.Name, color.RGBA{0, 114, 178, 255}, draw.RingGlyph{}},
		{contestant.Heartwood.Name, color.RGBA{0, 158, 115, 255}, draw.CircleGlyph{}},
	}
	templateCurves = []curve{
		{contestant.CedarGoLinked.Name, color.RGBA{86, 180, 233, 255}, draw.SquareGlyph{}},
		{contestant.Unsliced.Name, color.RGBA{213, 94, 0, 255}, draw.TriangleGlyph{}},
		{contestant.Sliced.Name, color.RGBA{0, 0, 0, 255}, draw.CircleGlyph{}},
	}
)

// plot draws a panel for each model. The legend takes the place that TinyTodo leaves, having no templates.
func (b *bench) plot(path string) error {
	canvas := vgsvg.New(30*vg.Centimeter, 17*vg.Centimeter)
	page, tiles := draw.New(canvas), draw.Tiles{Rows: 2, Cols: len(b.apps), PadX: 12, PadY: 12, PadLeft: 6, PadRight: 12, PadTop: 6, PadBottom: 6}
	page.SetColor(color.White)
	page.Fill(page.Path())
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.XOffs, legend.YOffs, legend.Padding = true, true, 50, -24, 4
	for row, curves := range [][]curve{engineCurves, templateCurves} {
		for column, a := range b.apps {
			if row == 1 && a.Templates == nil {
				continue
			}
			panel := newPanel(a.Name + []string{"", " with templates"}[row])
			for _, c := range curves {
				thumbnails, err := b.addCurve(panel, a.Name, c)
				if err != nil {
					return err
				}
				if column == 0 {
					legend.Add(c.name, thumbnails...)
				}
			}
			panel.Draw(tiles.At(page, column, row))
		}
	}
	legend.Add("solid: median; dashed: p99")
	legend.Draw(tiles.At(page, len(b.apps)-1, 1))
	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return err
	}
	return os.WriteFile(path, svg.Bytes(), 0o644)
}

func newPanel(title string) *plot.Plot {
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text = title, "entities of each type"
	panel.X.Scale, panel.Y.Scale = plot.LogScale{}, plot.LogScale{}
	panel.Y.Min, panel.Y.Max = 30, 1e9
	var sizes, times plot.ConstantTicks
	for size := 5.0; size <= 5000; size *= 10 {
		sizes = append(sizes, plot.Tick{Value: size, Label: number(size)})
	}
	for time := 100.0; time <= panel.Y.Max; time *= 10 {
		times = append(times, plot.Tick{Value: time, Label: duration(time)})
	}
	panel.X.Tick.Marker, panel.Y.Tick.Marker = sizes, times
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	panel.Add(grid)
	return panel
}

func (b *bench) addCurve(panel *plot.Plot, app string, c curve) ([]plot.Thumbnailer, error) {
	var medians, tails plotter.XYs
	for _, r := range b.rows {
		if r.app == app && r.Name == c.name {
			medians = append(medians, plotter.XY{X: float64(r.size), Y: r.Times.Median()})
			tails = append(tails, plotter.XY{X: float64(r.size), Y: r.Times.Quantile(0.99)})
		}
	}
	median, marks, err := plotter.NewLinePoints(medians)
	if err != nil {
		return nil, err
	}
	tail, err := plotter.NewLine(tails)
	if err != nil {
		return nil, err
	}
	median.Color, median.Width, marks.Color, marks.Shape = c.colour, 1.5, c.colour, c.mark
	tail.Color, tail.Width, tail.Dashes = c.colour, 0.7, []vg.Length{3, 2}
	panel.Add(median, marks, tail)
	return []plot.Thumbnailer{median, marks}, nil
}
