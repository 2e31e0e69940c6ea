package io.referralgateway.web.report;

import static java.util.Objects.requireNonNull;

import io.referralgateway.operations.report.ReportRow;
import java.time.YearMonth;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The shapes of the report's charts. Lengths are in percent of the drawing, so that it fits any
 * width and its text keeps its size.
 */
public final class Charts {
  /** One stage of the funnel. */
  public record Stage(String name, int count, double width) {}

  /** One month of the trend. {@code label} is empty where there is no room for one. */
  public record Column(
      ReportRow row, String label, double x, double width, double height, double completedHeight) {}

  /** {@code most} is the number at the top of the scale. */
  public record Trend(List<Column> columns, int most) {}

  private static final int MOST_LABELS = 6;

  private Charts() {}

  static List<Stage> funnel(ReportRow total) {
    return Stream.of(
            Map.entry("Made", total.referrals()),
            Map.entry("Accepted", total.accepted()),
            Map.entry("Completed", total.completed()))
        .map(
            stage ->
                new Stage(
                    stage.getKey(), stage.getValue(), percent(stage.getValue(), total.referrals())))
        .toList();
  }

  static Trend trend(List<ReportRow> months) {
    int most = months.stream().mapToInt(ReportRow::referrals).max().orElse(0);
    int every = (months.size() + MOST_LABELS - 1) / MOST_LABELS;
    return new Trend(
        IntStream.range(0, months.size())
            .mapToObj(
                at -> {
                  ReportRow row = months.get(at);
                  String label =
                      YearMonth.parse(requireNonNull(row.month()))
                          .format(
                              DateTimeFormatter.ofPattern(
                                  months.size() > 12 ? "MM/yy" : "MMM", Locale.US));
                  return new Column(
                      row,
                      (months.size() - 1 - at) % every == 0 ? label : "",
                      percent(at + 0.15, months.size()),
                      percent(0.7, months.size()),
                      percent(row.referrals(), most),
                      percent(row.completed(), most));
                })
            .toList(),
        most);
  }

  private static double percent(double part, int whole) {
    return whole == 0 ? 0 : Math.round(10_000 * part / whole) / 100.0;
  }
}
