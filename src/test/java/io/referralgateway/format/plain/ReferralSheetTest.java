package io.referralgateway.format.plain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people save them. */
class ReferralSheetTest {
  private static final Spreadsheet.Limits LIMITS = new Spreadsheet.Limits(50, 100_000);
  private static final Partner SENDER = Partner.unconfiguredSender("Plan");
  private static final CodeTables TABLES = Translated.SETUP.mappings().forPartner("");
  private static final String CLEAN =
      "{\"patient\":{\"id\":\"00731\",\"family\":\"Muñoz\",\"birthDate\":\"1970-04-25\",\"address\":{\"postalCode\":\"04401\"}}}";

  /** Each row as its checked JSON, or its faults in words. */
  private static List<String> read(byte[] file) {
    ReferralSheet sheet = ReferralSheet.read(file, SENDER, TABLES, LIMITS, "");
    return sheet.rows().stream()
        .map(
            row -> {
              Faults faults = new Faults();
              row.faults().forEach(fault -> faults.add(fault.field(), fault.detail()));
              PlainMessage message =
                  new PlainValues(SENDER, null, TABLES, faults).checked(row.message());
              return faults.all().isEmpty() ? message.json() : sheet.inWords(row, faults.all());
            })
        .toList();
  }

  private static byte[] workbook(Consumer<Workbook> filling) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (Workbook book = new Workbook(file, "A test", null)) {
      filling.accept(book);
    }
    return file.toByteArray();
  }

  private static Worksheet headed(Workbook book, String name) {
    Worksheet sheet = book.newWorksheet(name);
    sheet.value(0, 0, "Members");
    List<String> headings = List.of("Member ID", "Last Name", "DOB", "ZIP");
    IntStream.range(0, headings.size()).forEach(at -> sheet.value(2, at, headings.get(at)));
    return sheet;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Patient id,Family name,Birth date,Postal code\n00731,Muñoz,1970-04-25,04401",
        """
        Members, March\r
        \r
        ZIP;DATE OF BIRTH ;last_name;Member ID\r
        4401;4/25/1970;Muñoz;00731\r
        ;;;\r
        """,
        """
        sep=\t
        patient.id\tpatient.family\tbirthDate\tpostalCode
        ="00731"\t Muñoz \t25 Apr 1970\t04401\
        """,
        "MRN|Surname|DOB|Zip code\r"
            + "'00731|\"Muñoz\"|1970-04-25 00:00:00|4401.0\r"
            + "MRN|Surname|DOB|Zip code"
      })
  void eachSpellingGivesTheSameRow(String text) {
    assertThat(
            Stream.of(
                text.getBytes(UTF_8),
                text.getBytes(Texts.WINDOWS_1252),
                ("\uFEFF" + text).getBytes(StandardCharsets.UTF_16LE)))
        .allSatisfy(file -> assertThat(read(file)).containsExactly(CLEAN));
  }

  @Test
  void aWorkbookKeepsItsDatesAndTheZerosThatItShows() throws IOException {
    assertThat(
            read(
                workbook(
                    book -> {
                      book.newWorksheet("Read me").value(0, 0, "The next sheet has the list");
                      Worksheet sheet = headed(book, "List");
                      sheet.value(3, 0, 731);
                      sheet.style(3, 0).format("00000").set();
                      sheet.value(3, 1, "Muñoz");
                      sheet.value(3, 2, LocalDate.of(1970, 4, 25));
                      sheet.style(3, 2).format("m/d/yy").set();
                      sheet.value(3, 3, 4401);
                      sheet.value(5, 0, 1.2345678901234568e17);
                      sheet.value(5, 2, 25683);
                    })))
        .satisfiesExactly(
            row -> assertThat(row).isEqualTo(CLEAN),
            row ->
                assertThat(row)
                    .contains(
                        "Line 6, column Member ID (Patient id)",
                        "has rounded",
                        "column DOB (Birth date): \"25683\" is only a number"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          1.23E+11,Sample,1970-04-25       | column Patient id: "1.23E+11" is a number that a spreadsheet program has rounded
          1,Sample,25-Apr-70               | column Birth date: "25-Apr-70" has a year of two digits
          1,Sample,4.5.1970                | could have its day or its month first
          1,Sample,2/30/1970               | is no date
          1,Sample,1/1/2999                | is not within the last 125 years
          1,#REF!,1970-04-25               | column Family name: "#REF!" is an error of the spreadsheet program
          1,Sample,Jr,1970-04-25           | more cells than headings
          1,Sample,4/5/1970~2,Sample,25/4/1970 | may have its day first, as the date in line 3 has
          """)
  void whatIsAmbiguousIsNamedByLineAndColumn(String rows, String fault) {
    assertThat(
            read(("Patient id,Family name,Birth date\n" + rows.replace('~', '\n')).getBytes(UTF_8))
                .get(0))
        .startsWith("Line 2")
        .contains(fault);
  }

  @Test
  void aFileThatCouldBeTwoListsOrIsPastALimitIsRefusedWhole() throws IOException {
    byte[] twoSheets =
        workbook(
            book ->
                Stream.of("March", "April")
                    .forEach(name -> headed(book, name).value(3, 1, "Sample")));
    byte[] bomb =
        workbook(
            book -> {
              Worksheet sheet = headed(book, "List");
              IntStream.range(3, 40).forEach(row -> sheet.value(row, 1, "x".repeat(30_000)));
            });
    assertThatThrownBy(() -> read(twoSheets))
        .hasMessageContaining("each of the sheets March, April");
    assertThatThrownBy(() -> read(bomb)).hasMessageContaining("gateway.limits.unpacked-size");
    assertThatThrownBy(() -> read(Arrays.copyOf(twoSheets, 900))).isInstanceOf(Refusal.class);
    assertThatThrownBy(() -> read(("Family name,DOB\n" + "a,b\n".repeat(51)).getBytes(UTF_8)))
        .hasMessageContaining("50 rows of gateway.limits.rows");
    assertThatThrownBy(() -> read("Family name,DOB\n\"a,b\nc,d".getBytes(UTF_8)))
        .hasMessageContaining("quotation marks");
  }

  @Test
  void translateTakesAListAndWritesPlainJson(@TempDir Path folder) throws IOException {
    Path list =
        Files.writeString(
            folder.resolve("list.csv"),
            "Last name;DOB;Reason\nSample;4/25/1970;Out of food\nExample;soon;");
    CommandRun run = CommandRun.of("translate", list, "--to", "json", "--status", "declined");
    assertThat(run.out()).contains("\"birthDate\" : \"1970-04-25\"", "\"state\" : \"declined\"");
    assertThat(run.err()).contains("message 2: error: patient.birthDate");
    assertThat(CommandRun.of("translate", list, "--to", "pa-1.0.1", "--explain").out())
        .containsPattern("Patient.name.family\\s+Sample\\s+patient.family");
    assertThat(
            CommandRun.of("translate", "examples/referral.hl7", "--to", "json", "--explain").out())
        .containsPattern("patient.family\\s+Testpatient\\s+PID-5");
  }
}
