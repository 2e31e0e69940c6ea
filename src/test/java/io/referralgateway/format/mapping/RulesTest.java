package io.referralgateway.format.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.config.Setup;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.FieldRuleApplier;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The field rules that take the place of scripts, and the rules that choose a recipient. */
class RulesTest {
  @TempDir Path folder;

  private Setup setup(String file, String rows) throws IOException {
    Files.createDirectories(folder.resolve("mappings/clinic"));
    Files.writeString(folder.resolve("mappings").resolve(file), rows);
    return Setup.load(
        Files.writeString(
            folder.resolve("gateway.yml"),
            """
            gateway:
              mappings-dir: '%s'
              http.listen: 8080
              partners:
                clinic: {name: Clinic, refers-to: [north, south, usual], default-recipient: usual, hl7v2.facility: CLINIC}
                north: {name: North, inbox: true}
                south: {name: South, inbox: true}
                usual: {name: Usual, inbox: true}
                barred: {name: Barred, inbox: true}
            """
                .formatted(folder.resolve("mappings"))));
  }

  private Setup fields(String row) throws IOException {
    return setup(
        "fields.csv",
        "direction,field,action,value,becomes,only-if\n" + row.replace("//", "\n") + "\n");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          in,ZZZ-1,replace,\\D, => ZZZ|(937) 555-0101~12 3 => ZZZ|9375550101~123
          in,ZZZ-1.2,replace,^(\\d{3})(\\d+)$,$2-$1 $$ => ZZZ|123456^9375550 => ZZZ|123456^5550-937 $
          in,ZZZ-1,replace,and,a|b^c => ZZZ|and => ZZZ|a\\F\\b\\S\\c
          in,ZZZ-1,replace,.*,x => ZZZ|""|y => ZZZ|""|y
          in,ZZZ-1,date,MM/dd/yyyy => ZZZ|02/29/1968~02/29/1967~19680229 => ZZZ|19680229~02/29/1967~19680229
          in,ZZZ-1,date,d MMM yyyy h:mm a => ZZZ|3 MAR 2026 2:05 pm => ZZZ|202603031405
          in,ZZZ-1,date,yyyy-MM-dd'T'HH:mm:ssXXX => ZZZ|2026-03-03T14:05:09-05:00 => ZZZ|20260303140509-0500
          in,ZZZ-1,date,hl7,MM/dd/yyyy => ZZZ|20260303140509.12-0500~19680229~1968 => ZZZ|03/03/2026~02/29/1968~1968
          in,ZZZ-1,case,upper => ZZZ|müller^a&b => ZZZ|MÜLLER^A&B
          in,ZZZ-1.1,case,title => ZZZ|O'BRIEN-ÉLAN 2ND^TESS => ZZZ|O'Brien-Élan 2nd^TESS
          in,ZZZ-1,split,"," => ZZZ|Doe, Jane~Roe => ZZZ|Doe^Jane~Roe
          in,ZZZ-1.2,split,\\s+ => ZZZ|Doe^Jane Q~Doe^Jane Q^Taken => ZZZ|Doe^Jane^Q~Doe^Jane Q^Taken
          in,ZZZ-3,join,"{ZZZ-1.2} {ZZZ-2} {ZZZ-1.1}" => ZZZ|Doe^Jane => ZZZ|Doe^Jane||Jane Doe
          in,ZZZ-3,join,{ZZZ-1}^{ZZZ-2} => ZZZ|a\\S\\b|c => ZZZ|a\\S\\b|c|a\\S\\b^c
          in,ZZZ-3,join,Room {ZZZ-2} => ZZZ|a => ZZZ|a
          in,ZZZ-2,set,yes,,ZZZ-1 = A and PID-8 in m f => ZZZ|a//ZZZ|b => ZZZ|a|yes//ZZZ|b
          in,ZZZ-2,set,yes,,PID-11.5 starts with 454 and ZZZ-1 matches ^salt and p => ZZZ|salt and pepper => ZZZ|salt and pepper|yes
          in,ZZZ-1,drop,,,PID-8 != F => ZZZ|a => ZZZ|a
          in,ZZZ-2,set,yes,,PV1-3 is empty and ZZZ-1 is not empty => ZZZ|a//ZZZ||no => ZZZ|a|yes//ZZZ||no
          """)
  void aRuleChangesItsFieldAndNoOther(String rule, String before, String after) throws IOException {
    Ref ref = Ref.any();
    assertThat(applied(rule, ref.plus(before.split("//", -1))))
        .isEqualTo(ref.plus(after.split("//", -1)).text());
  }

  private String applied(String rule, Ref ref) throws IOException {
    return Er7Codec.encode(
        FieldRuleApplier.inbound(
            V2ByteCodec.parse(ref.bytes()), fields(rule).mappings().forPartner("clinic")));
  }

  @Test
  void aChangeThatLeavesAFieldOutMeetsNoConditionOnIt() throws IOException {
    assertThat(applied("in,RF1-2,set,S,,PV1-2 != O", Ref.any())).contains("RF1|P|S|");
    assertThat(applied("in,RF1-2,set,S,,PV1-2 != O", Ref.any().as("I13"))).contains("RF1|P|R|");
  }

  /** With backtracking, this would not end. */
  @Test
  void aPatternEndsOnAnyText() throws IOException {
    assertThat(
            applied(
                "in,ZZZ-1,replace,^(.*a){20}$,x",
                Ref.any().plus("ZZZ|" + "a".repeat(20_000) + "!")))
        .contains("aa!");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
          in,PID-5,replace,(?=x) => no look-around
          in,PID-5,replace,(a),$2 => the pattern has no group $2
          in,PID-5,replace,((a{999}){999}){999} => repeats its groups too often
          in,PID-5,split,| => also matches where there is nothing
          in,PID-7,date,MM/dd/yy => does not tell its century
          in,PID-7,date,mm/dd/yyyy => does not give a whole date
          in,PID-7,date,MM/dd/yyyy hh:mm => hh with a
          out,PID-7,date,hl7,MM/DD/YYYY => write the year as yyyy
          in,PID-5,case,camel => upper, lower or title
          in,PID-5,join,PID-6 => fields in braces
          in,PID-5,drop,,,PID-8 F => is not a condition
          in,PID-5,drop,,,sex = F => "sex" is not a field
          """)
  void aFaultyRuleIsNamedByItsLine(String rule, String fault) {
    assertThatThrownBy(() -> fields(rule)).hasMessageContainingAll("fields.csv:2: ", fault);
  }

  private static String chosen(Setup setup, Ref ref) {
    Partner clinic = setup.directory().byId("clinic").orElseThrow();
    ReferralEvent.Requested event =
        (ReferralEvent.Requested)
            V2Reader.event(
                V2ByteCodec.parse(ref.bytes()),
                clinic,
                setup.mappings().forPartner("clinic"),
                null,
                new Remarks());
    return setup.chooseRecipient(clinic, event.request()).orElseThrow().id();
  }

  @ParameterizedTest
  @CsvSource({
    "postal-code in 45401 45402, north",
    "postal-code starts with 453, usual",
    "service = http://snomed.info/sct|229095001, north",
    "service matches (?i)exercise, north",
    "reason starts with R73 and priority = routine, north",
    "reason = E11.9, usual",
    "ZRF-1.2 = b, north",
    "Patient.gender = female and state = oh, north",
    "city = Formertown, usual"
  })
  void aRuleChoosesTheRecipientOfAReferralThatNamesNone(String condition, String recipient)
      throws IOException {
    Ref ref =
        Ref.to("GATEWAY")
            .with(
                "PID-11",
                "1 Old Road^^Formertown^OH^45300^^BA~5 Example Street^^Dayton^OH^45402-1234")
            .plus("PR1|1||229095001^Exercise class^SCT", "ZRF|a^b");
    assertThat(chosen(setup("recipients.csv", "only-if,recipient\n" + condition + ",north\n"), ref))
        .isEqualTo(recipient);
  }

  @Test
  void aRuleNeverOverridesTheReferrerNorLeavesRefersTo() throws IOException {
    var unused = setup("recipients.csv", "only-if,recipient\n,barred\n,north\n");
    Setup setup =
        setup("clinic/recipients.csv", "only-if,recipient\n,barred\npriority = stat,south\n");

    assertThat(List.of(Ref.to("usual"), Ref.to(""), Ref.to("").with("RF1-2", "S")))
        .map(ref -> chosen(setup, ref))
        .containsExactly("usual", "north", "south");
    assertThat(setup.warnings())
        .filteredOn(line -> line.contains("does not list barred"))
        .singleElement()
        .asString()
        .contains("clinic/recipients.csv:2");
    assertThatThrownBy(() -> setup("recipients.csv", "only-if,recipient\nPatient.zip = 1,west\n"))
        .hasMessageContainingAll(
            "there is no partner \"west\"", "\"Patient.zip\" is not one of service");
  }
}
