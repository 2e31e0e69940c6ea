package io.referralgateway.format.hl7v2.read.field;

import com.google.common.base.CharMatcher;
import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Quantity;
import org.jspecify.annotations.Nullable;

/** CE and CWE values as FHIR concepts. */
public final class CodeMapper {
  private final CodeTables tables;
  private final Remarks remarks;

  CodeMapper(CodeTables tables, Remarks remarks) {
    this.tables = tables;
    this.remarks = remarks;
  }

  public CodeableConcept concept(Segment segment, int field) {
    return concept(segment.field(field), segment.place(field), "");
  }

  /**
   * Versions before 2.4 give the coding system and the text in fields of their own, around the
   * code.
   */
  public CodeableConcept conceptWithNeighbours(Segment segment, int field) {
    CodeableConcept concept =
        concept(segment.field(field), segment.place(field), segment.get(field - 1));
    String description = segment.text(field + 1);
    return description.isEmpty() ? concept : CodeNames.inText(concept.setText(description));
  }

  /** A code whose system is not known keeps its code and text, and claims no system. */
  public CodeableConcept concept(Field value, String place, String defaultSystem) {
    CodeableConcept concept = new CodeableConcept();
    for (int start : new int[] {1, 4}) {
      String code = CharMatcher.whitespace().collapseFrom(value.text(start), ' ');
      String system = Texts.first(value.get(start + 2), start == 1 ? defaultSystem : "");
      if (!code.isEmpty()) {
        concept.addCoding(
            new Coding(systemOf(system, place), code, Texts.orNull(value.text(start + 1))));
      }
    }
    concept.setText(
        Texts.orNull(
            Texts.first(
                value.text(9),
                value.text(2),
                value.text(5),
                concept.getCoding().stream().anyMatch(Coding::hasSystem) ? "" : value.text(1))));
    return CodeNames.inText(concept);
  }

  /** The table's value for the field's code. A code that the table lacks gets a remark. */
  public Optional<String> lookUp(CodeTable table, Segment segment, int field) {
    return lookUp(table, segment.get(field), segment.place(field));
  }

  public Optional<String> lookUp(CodeTable table, String code, String place) {
    Optional<String> value = tables.value(table, code);
    if (value.isEmpty() && !code.isEmpty()) {
      remarks.add(
          place,
          "the code \"%s\" is not in %s, so it is left out".formatted(code, table.fileName()));
    }
    return value;
  }

  /** The table's code in a FHIR system, or else the sender's own words. */
  public CodeableConcept translate(CodeTable table, String system, Field value) {
    return tables
        .entry(table, value.get(1))
        .map(
            entry ->
                new CodeableConcept(
                    new Coding(system, entry.value(), Texts.orNull(entry.display()))))
        .orElseGet(() -> new CodeableConcept().setText(Texts.orNull(words(value))));
  }

  public static String words(Field value) {
    return Texts.first(value.text(2), value.text(1));
  }

  private @Nullable String systemOf(String name, String place) {
    Optional<String> system =
        tables.value(CodeTable.CODING_SYSTEM, name).or(() -> Oids.codeSystemOf(name));
    if (system.isEmpty() && !name.isEmpty()) {
      remarks.add(
          place,
          "the coding system \"%s\" is not in %s, so the code goes without one"
              .formatted(name, CodeTable.CODING_SYSTEM.fileName()));
    }
    return system.orElse(null);
  }

  /**
   * A status, by its code or else its words. One that the table lacks puts a warning among the
   * notes.
   */
  public Optional<String> status(
      CodeTable table, Segment segment, int field, List<Annotation> notes) {
    Field stated = segment.field(field);
    Optional<String> value =
        tables.value(table, stated.get(1)).or(() -> tables.value(table, stated.text(2)));
    if (value.isEmpty() && !words(stated).isEmpty()) {
      notes.add(ClinicalCodes.notUnderstood(words(stated), segment.place(field), remarks));
    }
    return value;
  }

  /** For a field that some senders code and others fill with words. */
  public CodeableConcept codeOrText(Field value, String place) {
    return value.components().size() > 1
        ? concept(value, place, "")
        : new CodeableConcept().setText(value.text());
  }

  public Optional<Quantity> quantity(String number, Field unit) {
    return Units.quantity(
        number, unit.get(1), words(unit), unit.get(3).equalsIgnoreCase("UCUM"), tables);
  }
}
