package dev.keyspace.benchmarks.report;

import java.awt.Color;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.knowm.xchart.BitmapEncoder;
import org.knowm.xchart.CategoryChart;
import org.knowm.xchart.CategoryChartBuilder;
import org.knowm.xchart.style.Styler;

/** Groups of bars, one bar for each contender. */
public final class BarChart {
    private static final int[] COLOURS = {0xD1442F, 0x3B6EA8, 0x8A9BA8, 0xC9CFD4, 0xE3B23C};

    private final List<String> groups = new ArrayList<>();
    private final Map<String, List<Double>> bars = new LinkedHashMap<>();

    public void add(String group, Map<String, Double> values) {
        groups.add(group);
        values.forEach((name, value) ->
                bars.computeIfAbsent(name, key -> new ArrayList<>()).add(value.isNaN() ? 0 : value));
    }

    public void write(Path file, String title, String unit) throws IOException {
        if (groups.isEmpty()) {
            return;
        }
        try {
            CategoryChart chart = new CategoryChartBuilder()
                    .width(1100)
                    .height(460)
                    .title(title)
                    .yAxisTitle(unit)
                    .build();
            chart.getStyler()
                    .setXAxisLabelRotation(groups.size() > 6 ? 40 : 0)
                    .setYAxisMin(0.0)
                    .setPlotGridVerticalLinesVisible(false)
                    .setLegendPosition(Styler.LegendPosition.OutsideS)
                    .setLegendLayout(Styler.LegendLayout.Horizontal)
                    .setChartBackgroundColor(Color.WHITE)
                    .setSeriesColors(Arrays.stream(COLOURS).mapToObj(Color::new).toArray(Color[]::new));
            bars.forEach((name, values) -> chart.addSeries(name, groups, values));
            BitmapEncoder.saveBitmap(chart, file.toString(), BitmapEncoder.BitmapFormat.PNG);
        } catch (LinkageError | InternalError noFonts) {
            System.err.println("No chart was drawn, because this JDK cannot draw text: " + noFonts);
        }
    }
}
