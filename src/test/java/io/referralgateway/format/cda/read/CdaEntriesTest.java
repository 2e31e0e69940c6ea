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
import org.hl7.fhir.r4.model.Condition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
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
            "Swab: Not Growth (negated)"),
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
