package io.referralgateway.format.cda.read;

import static io.referralgateway.support.sample.Ccda.SNOMED;
import static io.referralgateway.support.sample.Ccda.act;
import static io.referralgateway.support.sample.Ccda.allergy;
import static io.referralgateway.support.sample.Ccda.coded;
import static io.referralgateway.support.sample.Ccda.material;
import static io.referralgateway.support.sample.Ccda.note;
import static io.referralgateway.support.sample.Ccda.problem;
import static io.referralgateway.support.sample.Ccda.related;
import static io.referralgateway.support.sample.Ccda.result;
import static io.referralgateway.support.sample.Ccda.section;
import static io.referralgateway.support.sample.Ccda.status;
import static io.referralgateway.support.sample.Ccda.subject;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.format.direct.payload.KnownReferrals;
import io.referralgateway.format.direct.payload.MailInterpreter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.text.AttachedFile;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Entries as vendors write them, in the words that a recipient reads. */
class CdaEntriesTest {
  private static final String NEGATED = "negationInd=\"true\"";
  private static final String GOUT = coded("value", "Gout");
  private static final String ANY_PROBLEM =
      "<value xsi:type=\"CD\" code=\"55607006\" " + SNOMED + " displayName=\"Problem\">%s</value>";

  static Stream<Arguments> entries() {
    return Stream.of(
        problems(
            problem(
                "active", "", "<effectiveTime><high nullFlavor=\"UNK\"/></effectiveTime>", GOUT),
            "Diagnosis: Gout"),
        problems(problem("completed", "", GOUT), "Diagnosis: Gout (inactive)"),
        problems(
            act("act", "4.3", NEGATED, related("SUBJ", act("observation", "4.4", "", GOUT))),
            "Diagnosis: Gout (ruled out)"),
        problems(
            problem(
                "active",
                "",
                GOUT,
                related("REFR", act("observation", "4.6", "", "<value code=\"415684004\"/>"))),
            "Diagnosis: Gout (provisional)"),
        problems(
            problem("wavering", "", GOUT),
            "Diagnosis: Gout (warning: the status \"wavering\" is not understood, and may change"
                + " the meaning)"),
        problems(
            problem("active", "", ANY_PROBLEM.formatted("<originalText>Sore toe</originalText>")),
            "Diagnosis: Sore toe"),
        problems(
            problem("active", "", ANY_PROBLEM.formatted(coded("translation", "Sore heel"))),
            "Diagnosis: Sore heel"),
        problems(
            problem("active", NEGATED, ANY_PROBLEM.formatted("")), "Section: No known problems"),
        problems(
            problem("active", "", GOUT, subject("father")),
            "Family history: father; Gout, note Diagnosis: Gout"),
        Arguments.of(
            section("48765-2", allergy("active", NEGATED, "Latex")),
            "Allergy: Latex (ruled out, inactive); type allergy"),
        Arguments.of(
            section(
                "48765-2",
                allergy(
                    "active",
                    "",
                    "Egg",
                    related("MFST", act("observation", "4.9", "", coded("value", "Hives"))),
                    related("SUBJ", act("observation", "4.8", "", "<value code=\"24484000\"/>")))),
            "Allergy: Egg; type allergy; reaction Hives (severe)"),
        Arguments.of(
            section(
                "10160-0",
                act(
                    "substanceAdministration",
                    "4.16",
                    "moodCode=\"INT\"",
                    status("active"),
                    "<effectiveTime xsi:type=\"PIVL_TS\" institutionSpecified=\"true\"><period"
                        + " value=\"8\" unit=\"h\"/></effectiveTime>",
                    coded("routeCode", "By mouth"),
                    "<doseQuantity value=\"5\" unit=\"mg\"/>",
                    material("Baclofen"))),
            "Prescription: Baclofen; 5 mg, By mouth, 3 times a day"),
        Arguments.of(
            section(
                "10160-0",
                act(
                    "substanceAdministration",
                    "4.16",
                    "",
                    status("completed"),
                    material("Baclofen"),
                    related(
                        "REFR",
                        act(
                            "observation",
                            "4.47",
                            "",
                            "<code code=\"33999-4\"/>",
                            coded("value", "Discontinued"))))),
            "Medication: Baclofen (stopped)"),
        Arguments.of(
            section(
                "30954-2",
                result(
                    "",
                    "Titre",
                    status("completed"),
                    "<value xsi:type=\"RTO\"><numerator value=\"1\"/><denominator"
                        + " value=\"64\"/></value><interpretationCode code=\"H\"/>")),
            "Titre: 1:64, high"),
        Arguments.of(
            section(
                "30954-2", result(NEGATED, "Swab", status("completed"), coded("value", "Growth"))),
            "Swab: Not present: Growth"),
        Arguments.of(
            section(
                "30954-2",
                result(NEGATED, "Swab", status("completed"), coded("value", "No growth"))),
            "Swab (warning: the negation of a negative is not understood, and may change the"
                + " meaning): Marked as negated: No growth"),
        problems(
            problem(
                "active",
                NEGATED,
                coded("value", "Gout")
                    .replace("/>", "><originalText>No gout</originalText></value>")),
            "Diagnosis: Gout (ruled out)\nThe sender's words: No gout"),
        problems(
            problem(
                "active",
                NEGATED,
                "<value nullFlavor='OTH'><originalText>No gout</originalText></value>"),
            "Section: No gout"),
        problems(
            problem("active", NEGATED, coded("value", "Non-Hodgkin lymphoma")),
            "Diagnosis: Non-Hodgkin lymphoma (ruled out)"),
        problems(
            problem("active", "nullFlavor='UNK'", GOUT),
            "Section: Not known whether this holds: Diagnosis: Gout"),
        problems(
            act(
                "act",
                "4.3",
                "",
                related("SUBJ", act("observation", "4.4", "", GOUT)),
                related("SUBJ", act("observation", "4.8", "", coded("value", "Severe")))),
            "Diagnosis: Gout; severity Severe"),
        problems(
            problem(
                "active", "", GOUT.replace("/>", "><originalText>Sore toe</originalText></value>")),
            "Diagnosis: Gout (sender's words: Sore toe)"),
        Arguments.of(
            section("48765-2", allergy("active", NEGATED, "Drug X-12")),
            "Allergy: Drug X-12 (ruled out, inactive); type allergy"),
        Arguments.of(
            section(
                "48765-2",
                allergy(
                    "active",
                    "",
                    "Egg",
                    related(
                        "MFST",
                        act("observation", "4.9", "nullFlavor='UNK'", coded("value", "Hives"))))),
            "Allergy: Egg; type allergy\nHives (not known whether this holds)"),
        Arguments.of(
            section(
                "48765-2",
                allergy(
                    "active",
                    "",
                    "Egg",
                    related(
                        "MFST",
                        act(
                            "observation",
                            "4.9",
                            "",
                            coded("value", "Shock"),
                            related(
                                "SUBJ",
                                act("observation", "4.8", "", "<value code='399166001'/>")))))),
            "Allergy: Egg; type allergy; reaction Shock (severe); of the reaction Shock:"
                + " description Severity: fatal"),
        Arguments.of(
            section(
                "10160-0",
                act(
                    "substanceAdministration",
                    "4.16",
                    NEGATED,
                    status("completed"),
                    "<consumable><manufacturedProduct><manufacturedMaterial><name>No"
                        + " aspirin</name></manufacturedMaterial></manufacturedProduct></consumable>")),
            "Section: No aspirin"),
        Arguments.of(
            section(
                "11369-6",
                act(
                    "substanceAdministration",
                    "4.52",
                    NEGATED,
                    status("completed"),
                    material("Flu vaccine"))),
            "Immunization: Flu vaccine (not done)"),
        Arguments.of(
            section(
                "47519-4",
                act(
                    "procedure",
                    "4.14",
                    "moodCode=\"RQO\"",
                    coded("code", "Biopsy"),
                    status("active"))),
            "Procedure: Biopsy (planned, not yet done)"));
  }

  private static Arguments problems(String entry, String words) {
    return Arguments.of(section("11450-4", entry), words);
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("entries")
  void anEntryKeepsItsMeaning(String section, String words) {
    assertThat(read(section)).map(each -> each.words(Statement.Aspect.CODE)).containsExactly(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          Unknown | Unknown
          <paragraph>No medical information to her husband.</paragraph> | No medical information to her husband.
          10<sup>5</sup>, 10<sup>-3</sup>, 2<sup>nd</sup>, B<sub>12</sub>, log10<sub>2</sub> | 10^5, 10^(-3), 2nd, B12, log10_2
          5<footnote ID='f'>1 day</footnote>or 6<footnoteRef IDREF='f'/> | 5 (footnote: 1 day) or 6 (footnote: 1 day)
          <table><tr><th>Day</th><th>Task</th></tr><tr><td rowspan='2'>Mon</td><td>N/A</td></tr><tr><td>Stairs</td></tr></table> | Day: Mon; Task: N/A / Day: Mon; Task: Stairs
          <table><tr><th rowspan='2'>Eye</th><th colspan='2'>Sight</th></tr><tr><th>Near</th><th>Far</th></tr><tr><td>Left</td><td>1</td><td>2</td></tr></table> | Eye: Left; Sight, Near: 1; Sight, Far: 2
          <table><tr><th>Drug</th><th>Dose</th></tr><tr><th colspan='2'>Stopped</th></tr><tr><td>Iron</td><td>5</td></tr></table> | Stopped / Drug: Iron; Dose: 5
          """)
  void narrativeKeepsItsSense(String markup, String lines) {
    assertThat(read(section("11450-4").replace("<text/>", "<text>" + markup + "</text>")))
        .map(each -> each.only(Statement.Aspect.VALUE, "").replace("\n", " / "))
        .containsExactly(lines);
  }

  @Test
  void narrativeThatNoEntryHasGoesBesideTheEntries() {
    String narrative =
        "<text>Gout<paragraph>Falls at night.</paragraph><table><tr><td>Gout</td><td>Left"
            + " foot</td></tr><tr><td>Asthma</td><td>Mild</td></tr></table></text>";
    String section = section("11450-4", problem("active", "", GOUT)).replace("<text/>", narrative);

    assertThat(read(section))
        .map(each -> each.words(Statement.Aspect.CODE))
        .containsExactly("Diagnosis: Gout", "Section: Falls at night.\nAsthma; Mild");
    assertThat(Translated.of(note(section).getBytes(UTF_8), "centre").remarks())
        .anyMatch(remark -> remark.contains("its narrative has further words"));
    assertThat(read(section("11450-4").replace("<text/>", "<text>No Information.</text>")))
        .isEmpty();
  }

  @Test
  void aSecurityObservationLabelsWhatHoldsIt() {
    String label =
        "<component><observation><code code='SECCLASSOBS'/><value"
            + " code='R'/></observation></component></organizer>";

    assertThat(
            read(
                section(
                    "30954-2",
                    result("", "Swab", coded("value", "Growth")).replace("</organizer>", label))))
        .singleElement()
        .satisfies(result -> assertThat(result.labels()).map(Coding::getCode).containsExactly("R"));
  }

  @Test
  void aNameIsFollowedIntoTheNarrative() {
    String section =
        section(
            "11450-4",
            problem(
                "active",
                "",
                "<value nullFlavor=\"OTH\"><originalText><reference"
                    + " value=\"#p1\"/></originalText></value>"));
    assertThat(
            read(section.replace("<text/>", "<text><content ID=\"p1\">Sore toe</content></text>")))
        .map(Statement::name)
        .containsExactly("Sore toe");
  }

  @Test
  void whatIsNullifiedOrNotReadIsReported() {
    Translated out =
        Translated.of(
            note(section(
                    "11450-4",
                    problem("nullified", "", GOUT),
                    problem(
                        "active", "", coded("priorityCode", "First"), coded("value", "Asthma"))))
                .getBytes(UTF_8),
            "centre");
    assertThat(Fhir.words(out.one(Condition.class).getCode())).isEqualTo("Asthma");
    assertThat(String.join("\n", out.remarks()))
        .contains("an entry is nullified, so it is left out", "Section (priorityCode)");
  }

  /** Without the document itself, which is attached to each. */
  private static List<Statement> read(String section) {
    ParsedMail mail = ParsedMail.around(AttachedFile.of("", null, note(section).getBytes(UTF_8)));
    ReferralEvent event =
        new MailInterpreter(
                mail,
                "",
                Partner.unconfiguredSender(""),
                Setup.none().payloadContext(),
                KnownReferrals.NONE,
                new Remarks())
            .event();
    return new ClinicalContent(((ReferralEvent.Requested) event).request().content(), Instant.now())
        .statements().stream().filter(each -> !each.isFile()).toList();
  }
}
