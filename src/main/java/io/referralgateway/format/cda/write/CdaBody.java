package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.text;

import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Kind;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;

/**
 * A document's sections. Each statement is a paragraph that says all of it. It also has a coded
 * entry, where C-CDA's own fields can say whom it is about and whether it holds.
 */
final class CdaBody {
  private record Parts(List<Xml> paragraphs, List<Xml> entries, List<Coding> labels) {}

  private final CdaEntries entries;
  private final ConcernEntries concerns;
  private final MedicationEntries medications;
  private final ResultEntries results;
  private final Map<CdaSection, Parts> sections = new EnumMap<>(CdaSection.class);

  /** The {@code required} sections are written even when there is nothing for them. */
  CdaBody(CdaEntries entries, CdaSection... required) {
    CdaQuantities quantities = new CdaQuantities(entries.elements());
    this.entries = entries;
    this.concerns = new ConcernEntries(entries);
    this.medications = new MedicationEntries(entries, quantities);
    this.results = new ResultEntries(entries, quantities);
    Arrays.stream(required).forEach(this::parts);
  }

  void addLines(CdaSection section, Stream<String> lines) {
    lines
        .filter(line -> !line.isBlank())
        .forEach(line -> parts(section).paragraphs().add(paragraph(line)));
  }

  void addEntry(CdaSection section, Xml entry) {
    parts(section).entries().add(entry);
  }

  void addStatements(List<Statement> statements) {
    Map<String, List<Statement>> organizers = new LinkedHashMap<>();
    Set<String> panels =
        Statement.groupsOf(
            statements.stream().filter(each -> codedSectionOf(each) == CdaSection.RESULTS));
    for (Statement each : statements) {
      CdaSection section = sectionOf(each, panels);
      Parts parts = parts(section);
      parts.paragraphs().add(paragraph(each.words()).with("ID", CdaEntries.anchor(each)));
      parts.labels().addAll(each.labels());
      if (section != CdaSection.RESULTS) {
        entry(section, each).ifPresent(parts.entries()::add);
      } else if (isMeasured(each)) {
        Statement whole = each.group() != null ? each.group() : each;
        organizers.computeIfAbsent(whole.key(), unused -> new ArrayList<>()).add(each);
      }
    }
    organizers.values().forEach(members -> addEntry(CdaSection.RESULTS, results.results(members)));
    // An allergy that can go only as text is also mentioned under its usual section, so that the
    // list there does not look complete.
    statements.stream()
        .filter(each -> each.about().isEmpty() && sectionOf(each, panels) == CdaSection.OTHER)
        .flatMap(each -> CdaSection.listing(each).stream())
        .filter(sections::containsKey)
        .distinct()
        .forEach(section -> addLines(section, Stream.of("See also Other Information.")));
  }

  Xml write() {
    return Xml.of("component")
        .add(
            Xml.of("structuredBody")
                .add(
                    sections.entrySet().stream()
                        .map(
                            each ->
                                Xml.of("component")
                                    .add(
                                        each.getKey()
                                            .write(
                                                each.getValue().paragraphs(),
                                                each.getValue().entries(),
                                                each.getValue().labels())))));
  }

  private CdaSection sectionOf(Statement statement, Set<String> panels) {
    CdaSection coded = codedSectionOf(statement);
    boolean namesResults =
        coded == CdaSection.OTHER
            && statement.about().isEmpty()
            && panels.contains(statement.key());
    return namesResults ? CdaSection.RESULTS : coded;
  }

  private CdaSection codedSectionOf(Statement statement) {
    return switch (statement.kind()) {
      case PROBLEM, HEALTH_CONCERN ->
          when(
              statement.isPlainBut(Effect.PROVISIONAL, Effect.ENDED, Effect.REFUTED),
              statement.kind() == Kind.PROBLEM ? CdaSection.PROBLEMS : CdaSection.HEALTH_CONCERNS);
      case ALLERGY ->
          when(
              statement.isPlainBut(Effect.PROVISIONAL, Effect.ENDED, Effect.REFUTED)
                  || (statement.isPlainBut(Effect.NEGATED)
                      && ConcernEntries.denied(statement).isPresent()),
              CdaSection.ALLERGIES);
      case MEDICATION ->
          statement.is(Effect.DRAFT)
              ? when(statement.isPlainBut(Effect.DRAFT), CdaSection.PLAN)
              : when(
                  statement.isPlainBut(
                      Effect.ENDED, Effect.SUSPENDED, Effect.NEGATED, Effect.NOT_TO_BE_DONE),
                  CdaSection.MEDICATIONS);
      case RESULT, VITAL_SIGN, SOCIAL_HISTORY ->
          when(isMeasured(statement), resultSectionOf(statement));
      case PROCEDURE ->
          when(statement.isPlainBut(Effect.NEGATED, Effect.ENDED), CdaSection.PROCEDURES);
      case IMMUNIZATION -> when(statement.isPlainBut(Effect.NEGATED), CdaSection.IMMUNIZATIONS);
      case GOAL -> when(statement.isPlainBut(), CdaSection.GOALS);
      case NARRATIVE, DOCUMENT, COVERAGE, PROVIDER, OTHER -> CdaSection.OTHER;
    };
  }

  private CdaSection resultSectionOf(Statement statement) {
    if (statement.kind() == Kind.VITAL_SIGN && results.fitsVitalSigns(statement)) {
      return CdaSection.VITAL_SIGNS;
    }
    return statement.kind() == Kind.SOCIAL_HISTORY && ResultEntries.fitsSocialHistory(statement)
        ? CdaSection.SOCIAL_HISTORY
        : CdaSection.RESULTS;
  }

  private static boolean isMeasured(Statement statement) {
    return statement.source() instanceof Observation
        && !statement.isHeading()
        && statement.isPlainBut(Effect.PROVISIONAL);
  }

  private static CdaSection when(boolean fits, CdaSection section) {
    return fits ? section : CdaSection.OTHER;
  }

  private Optional<Xml> entry(CdaSection section, Statement statement) {
    return Optional.ofNullable(
        switch (section) {
          case PROBLEMS, HEALTH_CONCERNS -> concerns.problem(statement);
          case ALLERGIES -> concerns.allergy(statement);
          case MEDICATIONS, PLAN -> medications.medication(statement);
          case VITAL_SIGNS -> results.vitalSign(statement);
          case SOCIAL_HISTORY -> results.socialHistory(statement);
          case PROCEDURES -> entries.procedure(statement);
          case IMMUNIZATIONS -> entries.immunization(statement);
          case GOALS -> entries.goal(statement);
          default -> null;
        });
  }

  private Parts parts(CdaSection section) {
    return sections.computeIfAbsent(
        section, unused -> new Parts(new ArrayList<>(), new ArrayList<>(), new ArrayList<>()));
  }

  private static Xml paragraph(String text) {
    Xml paragraph = Xml.of("paragraph");
    text.lines()
        .filter(line -> !line.isBlank())
        .forEach(
            line -> (paragraph.isEmpty() ? paragraph : paragraph.add(Xml.of("br"))).addText(line));
    return paragraph;
  }
}
