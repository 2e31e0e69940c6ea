package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.RECIPIENT;

import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.CsvExport;
import io.referralgateway.text.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.Stream;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * What each row of a spreadsheet has done, or would do.
 *
 * @param remarks on the file as a whole
 */
public record SheetAnswer(List<Line> rows, List<String> remarks) {
  /**
   * One row.
   *
   * @param error in words, with the line and the column; empty if the row is taken
   * @param resent it was taken when the same file came before
   */
  public record Line(
      long line, PlainMessage written, PlainAnswer answer, String error, boolean resent) {
    public boolean taken() {
      return error.isEmpty();
    }

    public String number() {
      return Texts.first(answer.number(), written.get(NUMBER));
    }

    public String patient() {
      return Texts.first(
          Texts.join(", ", written.get(FAMILY), written.get(GIVEN)), written.get(PATIENT_ID));
    }

    public String result() {
      return answer.result() == null ? "refused" : answer.result().words();
    }

    public List<String> remarks() {
      return answer.sentences();
    }
  }

  public List<String> errors() {
    return rows.stream().filter(row -> !row.taken()).map(Line::error).toList();
  }

  public ObjectNode json() {
    int refused = errors().size();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("taken", rows.size() - refused)
            .put("refused", refused);
    remarks.forEach(json.putArray("remarks")::add);
    ArrayNode list = json.putArray("rows");
    for (Line row : rows) {
      ObjectNode entry =
          list.addObject()
              .put("line", row.line())
              .put("taken", row.taken())
              .put("result", row.result());
      PlainWriter.put(entry, "id", row.answer().id());
      PlainWriter.put(entry, "number", row.number());
      PlainWriter.put(entry, "recipient", row.answer().recipient());
      PlainWriter.put(entry, "error", row.error());
      row.remarks().forEach(entry.putArray("remarks")::add);
    }
    return json;
  }

  public Bytes csv() {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try {
      CsvExport csv = new CsvExport(file);
      csv.add(
          Stream.of(
              "Line",
              NUMBER.heading(),
              PATIENT_ID.heading(),
              "Result",
              RECIPIENT.heading(),
              ID.heading(),
              "Error",
              "Remarks"));
      for (Line row : rows) {
        csv.add(
            Stream.of(
                String.valueOf(row.line()),
                row.number(),
                row.written().get(PATIENT_ID),
                row.result(),
                row.answer().recipient(),
                row.answer().id(),
                row.error(),
                String.join(" ", row.remarks())));
      }
      for (String remark : remarks) {
        csv.add(Stream.of("", "", "", "", "", "", "", remark));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Bytes(file.toByteArray());
  }
}
