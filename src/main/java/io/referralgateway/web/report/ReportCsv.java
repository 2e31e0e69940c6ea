package io.referralgateway.web.report;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.operations.report.Dimension;
import io.referralgateway.operations.report.NeedRow;
import io.referralgateway.operations.report.ReportRow;
import io.referralgateway.text.CsvExport;
import io.referralgateway.web.Downloads;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.RecordComponent;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A report's rows as CSV. The columns are named as in the JSON, and each outcome and reason has
 * one.
 */
final class ReportCsv {
  private ReportCsv() {}

  static void write(List<ReportRow> rows, Set<Dimension> dimensions, HttpServletResponse response)
      throws IOException {
    Map<String, Function<ReportRow, @Nullable Object>> columns = new LinkedHashMap<>();
    dimensions.forEach(dimension -> columns.put(dimension.word(), dimension::of));
    columns.put("referrals", ReportRow::referrals);
    columns.put("accepted", ReportRow::accepted);
    columns.put("closed", ReportRow::closed);
    columns.put("completed", ReportRow::completed);
    columns.put("declined", ReportRow::declined);
    columns.put("shareAccepted", ReportRow::shareAccepted);
    columns.put("shareClosed", ReportRow::shareClosed);
    columns.put("medianHoursToAccept", ReportRow::medianHoursToAccept);
    columns.put("medianHoursToClose", ReportRow::medianHoursToClose);
    Map<String, Function<ReportRow, Map<String, Integer>>> counted =
        ImmutableMap.of(
            "outcome: ", ReportRow::outcomes, "decline reason: ", ReportRow::declineReasons);
    counted.forEach(
        (prefix, counts) ->
            rows.stream()
                .flatMap(row -> counts.apply(row).keySet().stream())
                .sorted()
                .forEach(
                    words ->
                        columns.put(
                            prefix + words, row -> counts.apply(row).getOrDefault(words, 0))));

    CsvExport csv = Downloads.csv(response, "referral-report.csv");
    csv.add(columns.keySet().stream());
    for (ReportRow row : rows) {
      csv.add(columns.values().stream().map(column -> Objects.toString(column.apply(row), "")));
    }
  }

  static void writeNeeds(List<NeedRow> rows, HttpServletResponse response) throws IOException {
    List<String> columns =
        Stream.of(NeedRow.class.getRecordComponents()).map(RecordComponent::getName).toList();
    CsvExport csv = Downloads.csv(response, "need-report.csv");
    csv.add(columns.stream());
    for (NeedRow row : rows) {
      JsonNode values = JsonMapper.shared().valueToTree(row);
      csv.add(columns.stream().map(column -> values.path(column).asString("")));
    }
  }
}
