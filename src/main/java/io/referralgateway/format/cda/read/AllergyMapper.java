package io.referralgateway.format.cda.read;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;

/** An allergy concern's observations as AllergyIntolerances. */
final class AllergyMapper {
  /** What the observation's value says: FHIR's type and category, and the code for "none known". */
  private record AllergyKind(String type, String category, String noneKnown) {}

  private static final AllergyKind ANY = new AllergyKind("", "", "716186003");

  private static final Map<String, AllergyKind> SORTS =
      Map.ofEntries(
          Map.entry("420134006", ANY),
          Map.entry("418038007", ANY),
          Map.entry("106190000", new AllergyKind("allergy", "", "716186003")),
          Map.entry("419199007", new AllergyKind("allergy", "", "716186003")),
          Map.entry("416098002", new AllergyKind("allergy", "medication", "409137002")),
          Map.entry("419511003", new AllergyKind("", "medication", "409137002")),
          Map.entry("59037007", new AllergyKind("intolerance", "medication", "409137002")),
          Map.entry("414285001", new AllergyKind("allergy", "food", "429625007")),
          Map.entry("418471000", new AllergyKind("", "food", "429625007")),
          Map.entry("235719002", new AllergyKind("intolerance", "food", "429625007")),
          Map.entry("426232007", new AllergyKind("allergy", "environment", "428607008")));

  private static final Map<String, String> NONE_KNOWN =
      Map.of(
          "716186003",
          "No known allergy",
          "409137002",
          "No known drug allergy",
          "429625007",
          "No known food allergy",
          "428607008",
          "No known environmental allergy");

  private static final Map<String, String> CRITICALITIES =
      Map.of("CRITH", "high", "CRITL", "low", "CRITU", "unable-to-assess");

  private AllergyMapper() {}

  static void map(EntryContext entries, CdaEntry entry) {
    entry.xml.first("code").skip();
    if (entry.is("observation")) {
      allergy(entries, entry);
      return;
    }
    List<CdaEntry> within = entry.take(each -> each.is("observation") && !each.isQualifier());
    if (within.size() == 1) {
      within.get(0).adopt(entry.take(each -> true));
    }
    within.forEach(each -> map(entries, each));
    for (CdaEntry reaction : entry.take(AllergyMapper::isReaction)) {
      entries.addInWords(
          reaction, "A reaction whose allergen is not said: " + entries.inWords(reaction));
    }
    if (within.isEmpty()) {
      entries.skipAndReport(entry);
    }
  }

  private static void allergy(EntryContext entries, CdaEntry entry) {
    Xml value = entry.xml.first("value");
    AllergyKind sort = SORTS.getOrDefault(value.get("code"), ANY);
    CodeableConcept substance = substance(entries, entry);
    if (entry.isNegated()
        && Placeholders.isNoSubstance(
            Texts.first(CodeNames.name(substance), Fhir.words(substance)))) {
      AllergyIntolerance none =
          ClinicalCodes.allergy(
              new CodeableConcept(
                  new Coding(
                      "http://snomed.info/sct",
                      sort.noneKnown(),
                      NONE_KNOWN.get(sort.noneKnown()))));
      entries.add(entry, none, none.getNote());
      return;
    }
    if (entry.isNegated() && !substance.hasCoding() && EntryContext.saysNo(Fhir.words(substance))) {
      entries.addInWords(entry, Fhir.words(substance));
      return;
    }
    AllergyIntolerance allergy = ClinicalCodes.allergy(substance);
    reactions(entries, entry, allergy);
    if (substance.isEmpty()) {
      // An allergy to something unknown is still one, if anything at all is said of it.
      String words = entries.values.text(entry.xml.first("text"));
      if (Placeholders.namesNothing(words) && !allergy.hasReaction()) {
        entries.skipAndReport(entry);
        return;
      }
      substance.setText(Placeholders.namesNothing(words) ? "A substance that is not named" : words);
    }
    allergy.setType(AllergyIntolerance.AllergyIntoleranceType.fromCode(sort.type()));
    if (!sort.category().isEmpty()) {
      allergy.addCategory(AllergyIntolerance.AllergyIntoleranceCategory.fromCode(sort.category()));
    }
    status(entries, entry, allergy);
    for (CdaEntry criticality : entry.attributes("82606-5", "4.145")) {
      allergy.setCriticality(
          AllergyIntolerance.AllergyIntoleranceCriticality.fromCode(
              CRITICALITIES.get(criticality.xml.first("value").get("code"))));
    }
    entries
        .values
        .start(entry.xml.first("effectiveTime"), "allergy/effectiveTime")
        .ifPresent(allergy::setOnset);
    entries.authored(entry).ifPresent(allergy::setRecordedDateElement);
    entry.skipConcernTime();
    entries.add(entry, allergy.setRecorder(entries.author(entry)), allergy.getNote());
  }

  /** Some products put the substance where the sort of allergy belongs. */
  private static CodeableConcept substance(EntryContext entries, CdaEntry entry) {
    Xml entity = entry.xml.first("participant/participantRole/playingEntity");
    CodeableConcept substance = entries.values.concept(entity.first("code"));
    String name = entries.values.text(entity.first("name"));
    if (!substance.hasText()) {
      substance.setText(Texts.orNull(name));
    }
    Xml value = entry.xml.first("value");
    CodeableConcept stated = entries.values.concept(value);
    return substance.isEmpty() && !SORTS.containsKey(value.get("code")) ? stated : substance;
  }

  /**
   * An end date alone only becomes a note, because treating a live allergy as ended is the worse
   * mistake.
   */
  private static void status(EntryContext entries, CdaEntry entry, AllergyIntolerance allergy) {
    if (entry.outerStatus().matches("completed|aborted|suspended|cancelled")
        || entry.status().matches("aborted|suspended|cancelled")) {
      ClinicalCodes.setStatus(allergy, "inactive");
    }
    for (Xml stated : ProblemMapper.statuses(entry)) {
      entries
          .lookUp(CodeTable.PROBLEM_STATUS, stated)
          .ifPresentOrElse(
              status -> ClinicalCodes.setStatus(allergy, status),
              () -> ProblemMapper.warn(entries, stated, allergy.getNote()));
    }
    if (entry.isNegated()) {
      ClinicalCodes.setStatus(allergy, "refuted");
    }
    entries
        .values
        .start(entry.xml.first("effectiveTime/high"), "allergy/effectiveTime/high")
        .ifPresent(
            end -> allergy.addNote(NoteTopic.STATEMENT.note("End: " + ValueWords.PLAIN.of(end))));
  }

  /** A severity of the allergy as a whole is that of each reaction which has none of its own. */
  private static void reactions(EntryContext entries, CdaEntry entry, AllergyIntolerance allergy) {
    List<CdaEntry> overall = new ArrayList<>(entry.attributes("SEV", "4.8"));
    overall.addAll(entry.outerAttributes("SEV", "4.8"));
    boolean overallIsSaid = false;
    for (CdaEntry stated :
        entry.take(each -> each.holdsItself() && !each.isWithdrawn() && isReaction(each))) {
      AllergyIntolerance.AllergyIntoleranceReactionComponent reaction =
          new AllergyIntolerance.AllergyIntoleranceReactionComponent();
      reaction.addManifestation(entries.named(stated.xml.first("value"), stated));
      stated.skipStructuralParts();
      List<CdaEntry> own = stated.attributes("SEV", "4.8");
      overallIsSaid |= own.isEmpty();
      (own.isEmpty() ? overall : own).forEach(severity -> severity(entries, severity, reaction));
      entries
          .values
          .start(stated.xml.first("effectiveTime"), "reaction/effectiveTime")
          .ifPresent(reaction::setOnsetElement);
      stated
          .take(each -> true)
          .forEach(detail -> reaction.addNote().setText(entries.inWords(detail)));
      add(allergy, reaction);
    }
    if (!overallIsSaid && allergy.hasReaction()) {
      overall.forEach(
          severity ->
              allergy.addNote(
                  NoteTopic.STATEMENT.note(
                      Texts.labelled(
                          "Overall severity: ",
                          entries.values.words(severity.xml.first("value"))))));
    } else if (!overallIsSaid) {
      AllergyIntolerance.AllergyIntoleranceReactionComponent unnamed =
          new AllergyIntolerance.AllergyIntoleranceReactionComponent();
      overall.forEach(severity -> severity(entries, severity, unnamed));
      add(allergy, unnamed);
    }
  }

  private static boolean isReaction(CdaEntry entry) {
    return entry.link.equals("MFST") || entry.follows("4.9");
  }

  private static void severity(
      EntryContext entries,
      CdaEntry severity,
      AllergyIntolerance.AllergyIntoleranceReactionComponent reaction) {
    Xml value = severity.xml.first("value");
    ClinicalCodes.setSeverity(
        reaction,
        value.get("code"),
        Fhir.words(entries.named(value, severity)),
        entries.reader.tables);
  }

  private static void add(
      AllergyIntolerance allergy, AllergyIntolerance.AllergyIntoleranceReactionComponent reaction) {
    if (!reaction.isEmpty()) {
      AbsentValue.ifEmpty(reaction.getManifestationFirstRep());
      allergy.addReaction(reaction);
    }
  }
}
