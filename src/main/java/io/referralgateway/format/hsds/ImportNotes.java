package io.referralgateway.format.hsds;

import io.referralgateway.partner.listing.Languages;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingValues;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What is wrong with the files of an import, and what else their owner should know. */
public final class ImportNotes {
  private final Set<String> faults = new LinkedHashSet<>();
  private final Set<String> remarks = new LinkedHashSet<>();
  private final ListingValues values;

  ImportNotes(ListingValues values) {
    this.values = values;
  }

  /** With any of these, nothing is to be imported. */
  public List<String> faults() {
    return List.copyOf(faults);
  }

  public List<String> remarks() {
    return List.copyOf(remarks);
  }

  ListingValues values() {
    return values;
  }

  void fault(String place, String column, String text) {
    faults.add(place + Texts.labelled(", column ", column) + ": " + text);
  }

  void remark(String text) {
    remarks.add(text);
  }

  /** The value of a cell; empty, with a fault, if it cannot be read. */
  String read(Table.Row row, String column, ListingField field) {
    return read(row, column, field, row.get(column));
  }

  String read(Table.Row row, String column, ListingField field, String text) {
    try {
      String value = values.read(field, text);
      if (field == ListingField.NAME && value.isEmpty()) {
        fault(row.place(), column, "it is empty");
      }
      if (field == ListingField.LANGUAGES) {
        value
            .lines()
            .filter(language -> !Languages.isCode(language))
            .forEach(
                language ->
                    remark(
                        "\"%s\" is no language of ISO 639 that is known here, so only that spelling finds it"
                            .formatted(language)));
      }
      return value;
    } catch (Refusal refusal) {
      fault(row.place(), column, refusal.text());
      return "";
    }
  }

  void checkAges(Table.Row row, String column, Map<ListingField, String> service) {
    try {
      ListingValues.requireAgesInOrder(service);
    } catch (Refusal refusal) {
      fault(row.place(), column, refusal.text());
    }
  }
}
