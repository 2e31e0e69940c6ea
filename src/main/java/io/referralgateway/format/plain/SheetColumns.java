package io.referralgateway.format.plain;

import static io.referralgateway.format.mapping.PlainField.ADDRESS;
import static io.referralgateway.format.mapping.PlainField.ADDRESS_STATE;
import static io.referralgateway.format.mapping.PlainField.APPOINTMENT;
import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.CITY;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.NOTE;
import static io.referralgateway.format.mapping.PlainField.NOTES;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.OUTCOME;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.POSTAL_CODE;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static io.referralgateway.format.mapping.PlainField.VERSION;
import static java.util.stream.Collectors.toSet;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Spreadsheet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What each column of a spreadsheet means, by its heading. */
public final class SheetColumns {
  /** One column. {@code field} is null if it is not read. */
  public record Column(String heading, @Nullable PlainField field) {}

  private final Map<String, Optional<PlainField>> byKey = new HashMap<>();

  /** A partner's own headings come before the gateway's. */
  SheetColumns(CodeTables tables) {
    tables
        .entries(CodeTable.HEADING)
        .forEach(
            entry ->
                byKey.putIfAbsent(Spreadsheet.key(entry.code()), PlainField.named(entry.value())));
    for (PlainField field : PlainField.values()) {
      Stream.of(field.heading(), field.key())
          .forEach(name -> byKey.putIfAbsent(Spreadsheet.key(name), Optional.of(field)));
    }
    // A list's column "Id" may be the referral's number as well as the patient's.
    byKey.remove(ID.key(), Optional.of(ID));
  }

  boolean areHeadings(List<String> cells) {
    Set<PlainField> fields = fields(cells);
    return fields.size() > 1
        && !Collections.disjoint(fields, Set.of(ID, NUMBER, FAMILY, BIRTH_DATE, PATIENT_ID));
  }

  /** Whether the rows report on referrals, and do not make any. */
  boolean isStatusFile(List<String> headings, Partner sender) {
    Set<PlainField> fields = fields(headings);
    boolean reports = !Collections.disjoint(fields, Set.of(STATE, OUTCOME, APPOINTMENT));
    if (!sender.refers() || fields.containsAll(Set.of(ID, VERSION))) {
      return reports || fields.contains(NOTE);
    }
    return reports && Collections.disjoint(fields, Set.of(BIRTH_DATE, ADDRESS, CITY, POSTAL_CODE));
  }

  /** In a list, a column "State" is the address's, and "Referral id" the sender's own number. */
  List<Column> of(List<String> headings, boolean isStatusFile) {
    Set<PlainField> fields = fields(headings);
    return headings.stream()
        .map(
            heading ->
                new Column(
                    heading,
                    field(heading)
                        .map(
                            field -> {
                              if (isStatusFile) {
                                return field == NOTES ? NOTE : field;
                              }
                              if (field == ID && !fields.contains(NUMBER)) {
                                return NUMBER;
                              }
                              return Spreadsheet.key(heading).equals(STATE.key())
                                      && field == STATE
                                      && !fields.contains(ADDRESS_STATE)
                                  ? ADDRESS_STATE
                                  : field;
                            })
                        .filter(
                            (isStatusFile ? PlainMessage.OF_STATUS_ROW : PlainMessage.OF_REFERRAL)
                                ::contains)
                        .orElse(null)))
        .toList();
  }

  /** Whether its sender should be told that a column is not read. */
  boolean isOverlooked(Column column, boolean isStatusFile) {
    return column.field() == null
        && !Optional.empty().equals(byKey.get(Spreadsheet.key(column.heading())))
        && !(isStatusFile && StatusColumn.named(column.heading()).isPresent());
  }

  private Set<PlainField> fields(List<String> headings) {
    return headings.stream().flatMap(heading -> field(heading).stream()).collect(toSet());
  }

  private Optional<PlainField> field(String heading) {
    return byKey.getOrDefault(Spreadsheet.key(heading), Optional.empty());
  }
}
