package io.referralgateway.format.cda.read;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import org.hl7.fhir.r4.model.Coding;

/** Gives each section's entries to their mapper. A section that those do not cover goes as text. */
final class SectionMapper {
  /** A section by its LOINC codes, or else by the start of its template. */
  private record Mapping(
      String codes, String template, BiConsumer<EntryContext, CdaEntry> mapper) {}

  private static final List<Mapping> MAPPINGS =
      List.of(
          new Mapping("11450-4", "2.5", ProblemMapper::problems),
          new Mapping("75310-3", "2.58", ProblemMapper::healthConcern),
          new Mapping("10157-6", "2.15", ProblemMapper::familyHistory),
          new Mapping("48765-2", "2.6", AllergyMapper::map),
          new Mapping("10160-0|10183-2|75311-1", "2.1", MedicationMapper::map),
          new Mapping("30954-2", "2.3", (entries, entry) -> ResultMapper.map(entries, entry, "")),
          new Mapping(
              "8716-3", "2.4", (entries, entry) -> ResultMapper.map(entries, entry, "vital-signs")),
          new Mapping(
              "29762-2",
              "2.17",
              (entries, entry) -> ResultMapper.map(entries, entry, "social-history")),
          new Mapping("47519-4", "2.7", ProcedureImmunizationGoalMapper::procedure),
          new Mapping("11369-6", "2.2", ProcedureImmunizationGoalMapper::immunization),
          new Mapping("61146-7", "2.60", ProcedureImmunizationGoalMapper::goal));

  private final CdaReader reader;
  private final Map<String, Xml> byId = new HashMap<>();

  SectionMapper(CdaReader reader) {
    this.reader = reader;
    for (Xml element : reader.document.root().first("component").descendants()) {
      if (!element.get("moodCode").isEmpty()
          && !CdaDocument.follows(element, "2.16.840.1.113883.10.20.22.4.122")) {
        element.all("id").stream()
            .filter(id -> !CdaValues.isNull(id))
            .forEach(id -> byId.putIfAbsent(EntryContext.key(id), element));
      }
    }
  }

  void map() {
    CdaEntry body = new CdaEntry(reader.document.root().first("component/structuredBody"), null);
    body.xml
        .all("component/section")
        .forEach(section -> map(new CdaEntry(section, body), Optional.empty()));
  }

  private void map(CdaEntry section, Optional<Mapping> around) {
    Optional<Mapping> mapping =
        MAPPINGS.stream()
            .filter(each -> section.code().matches(each.codes()))
            .findFirst()
            .or(
                () ->
                    MAPPINGS.stream()
                        .filter(each -> section.follows(each.template(), each.template() + ".1"))
                        .findFirst())
            .or(() -> around.filter(unused -> section.code().isEmpty()));
    EntryContext entries = new EntryContext(reader, section, byId);
    if (mapping.isPresent()) {
      section.take(each -> true).forEach(entry -> mapping.get().mapper().accept(entries, entry));
      if (entries.hasCarriedAll()) {
        restOfNarrative(section, entries);
      } else {
        narrative(section, entries, Narrative.of(section.xml.first("text")));
      }
    } else if (!section.code().equals(ReasonMapper.SECTION)
        && !section.code().equals(PayerMapper.SECTION)) {
      section
          .take(each -> each.follows("4.42"))
          .forEach(entry -> MedicationMapper.map(entries, entry));
      section
          .take(each -> each.follows("4.121"))
          .forEach(entry -> ProcedureImmunizationGoalMapper.goal(entries, entry));
      List<CdaEntry> rest = section.take(each -> true);
      if (narrative(section, entries, Narrative.of(section.xml.first("text"))) && !rest.isEmpty()) {
        rest.forEach(entry -> entry.xml.skip());
        reader.remarks.add(
            entries.title(), "its entries are not mapped, so its narrative goes as text");
      }
    }
    section
        .xml
        .all("component/section")
        .forEach(inner -> map(new CdaEntry(inner, section), mapping));
  }

  /** Words that no entry has may be those of one that is nullified, and are then only reported. */
  private void restOfNarrative(CdaEntry section, EntryContext entries) {
    String rest = entries.carriedWords.beyond(section.xml);
    boolean saysMore = !Placeholders.isNoInformation(rest);
    if (saysMore && !entries.hasNullified()) {
      narrative(section, entries, rest);
    }
    if (entries.carriedWords.rowsSayMore() || (saysMore && entries.hasNullified())) {
      reader.remarks.add(
          entries.title(),
          "its narrative has further words about its entries, which are only in the attached"
              + " document");
    }
  }

  /** Says whether there was any. Its labels are those of all the entries that it shows. */
  @CanIgnoreReturnValue
  private boolean narrative(CdaEntry section, EntryContext entries, String text) {
    List<String> pieces = Texts.pieces(text);
    List<Coding> labels = new ArrayList<>(section.labels());
    section.xml.all("entry").stream()
        .flatMap(entry -> entry.descendants().stream())
        .forEach(inner -> labels.addAll(CdaLabels.on(inner)));
    for (String piece : pieces) {

      reader.addSupportingInfo(
          entries.aboutWhom(section, EntryContext.text(entries.heading(), piece)), labels);
    }
    return !pieces.isEmpty();
  }
}
