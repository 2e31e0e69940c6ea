package io.referralgateway.format.hsds;

import static io.referralgateway.partner.listing.ListingField.ASSURED_DATE;
import static io.referralgateway.partner.listing.ListingField.CATEGORIES;
import static io.referralgateway.partner.listing.ListingField.HOURS;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.MINIMUM_AGE;
import static io.referralgateway.partner.listing.ListingField.NAME;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static io.referralgateway.partner.listing.ListingField.STATUS;
import static io.referralgateway.partner.listing.ListingField.URL;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Unchecked;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javax.xml.stream.XMLInputFactory;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DirectoryFilesTest {
  private static final String CLEAN =
      """
      Organization,Service,Need,ZIP codes,Languages,Minimum age,Last confirmed
      Café Example,Hot meals,food-insecurity,04401 04402,"es, hmn",18,2026-03-04
      """;

  private static DirectoryFiles read(Map<String, Bytes> files) {
    return DirectoryFiles.read("list", files, Setup.none().mappings().forPartner(""));
  }

  private static DirectoryFiles read(String name, byte[] content) {
    return read(Map.of(name, new Bytes(content)));
  }

  private static List<ListedOrganization> taken(DirectoryFiles files) {
    assertThat(files.notes().faults()).isEmpty();
    return files.organizations();
  }

  private static Map<String, Bytes> filesIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.collect(
          Collectors.toMap(
              file -> file.getFileName().toString(),
              file -> new Bytes(Unchecked.get(() -> Files.readAllBytes(file)))));
    }
  }

  private static byte[] zip(Map<String, Bytes> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, Bytes> file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry("export/" + file.getKey()));
        zip.write(file.getValue().array());
      }
    }
    return bytes.toByteArray();
  }

  @Test
  void aRowIsAService() {
    assertThat(taken(read("list.csv", CLEAN.getBytes(UTF_8))).get(0).services().get(0).values())
        .isEqualTo(
            Map.of(
                NAME,
                "Hot meals",
                STATUS,
                "active",
                NEEDS,
                "food-insecurity",
                POSTAL_CODES,
                "04401\n04402",
                LANGUAGES,
                "es\nhmn",
                MINIMUM_AGE,
                "18",
                ASSURED_DATE,
                "2026-03-04"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
"""
Partners; spring, 2026\r
\r
ORGANISATION;service name;Category;Zip;Language;Min age;Last confirmed\r
;;;\r
Café Example;Hot meals;Food;04401, 04402-1234;Spanish and Hmong;18;3/4/2026\r
""",
"""
Last confirmed\tAgency\tProgram\tNeeds\tZIP codes\tLanguages\tMinimum age
March 4, 2026\t Café Example \tHot meals\tFood insecurity\t04401\tspa\t18.0
\tCafé Example\tHot meals\t\t04402\tHMONG
"""
      })
  void asPeopleSaveItIsTheSame(String sheet) {
    for (Charset charset : List.of(UTF_8, Texts.WINDOWS_1252, StandardCharsets.UTF_16)) {
      assertThat(taken(read("list.csv", sheet.getBytes(charset))))
          .isEqualTo(taken(read("list.csv", CLEAN.getBytes(UTF_8))));
    }
  }

  @Test
  void aWorkbookKeepsLeadingZerosAndDates() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Workbook book = new Workbook(bytes, "Example", "1.0")) {
      book.newWorksheet("Read me").value(0, 0, "Notes");
      Worksheet sheet = book.newWorksheet("Services");
      sheet.value(0, 0, "Spring list");
      List<String> headings = Splitter.on(',').splitToList(CLEAN.lines().findFirst().orElseThrow());
      IntStream.range(0, headings.size())
          .forEach(column -> sheet.value(2, column, headings.get(column)));
      for (int row = 3; row < 5; row++) {
        sheet.value(row, 0, "Café Example");
        sheet.value(row, 1, "Hot meals");
        sheet.value(row, 2, "Food");
        sheet.value(row, 3, 4398 + row);
        sheet.style(row, 3).format("00000").set();
        sheet.value(row, 4, "Spanish, Hmong");
        sheet.value(row, 5, 18);
        sheet.value(row, 6, LocalDate.of(2026, 3, 4));
        sheet.style(row, 6).format("m/d/yy").set();
      }
    }
    assertThat(taken(read("list.xlsx", bytes.toByteArray())))
        .isEqualTo(taken(read("list.csv", CLEAN.getBytes(UTF_8))));
  }

  @Test
  void theWorkbookReadersParserIsNotTheOneThatMessagesGet() {
    assertThat(XMLInputFactory.newFactory().getClass().getName()).startsWith("com.ctc.wstx");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          04401 04402     | 4401       | list.csv:2, column ZIP codes: "4401" has fewer than five digits
          food-insecurity | Fod        | list.csv:2, column Need: "Fod" is no need
          2026-03-04      | 3/4/26     | list.csv:2, column Last confirmed: "3/4/26" is no date
          ,18,            | ,adult,    | list.csv:2, column Minimum age: "adult" is no age
          Hot meals       | ''         | list.csv:2, column Service: it is empty
          Hot meals       | Hot, meals | list.csv:2, column 8: there are more cells than headings
          Languages       | Zip        | list.csv:1, column Zip: an earlier column means the same
          Organization    | Who        | list.csv: no row has the headings Organization and Service
          hmn"            | hmn        | list.csv: not readable as CSV
          """)
  void aFaultNamesItsPlaceAndNothingIsTaken(String right, String wrong, String fault) {
    DirectoryFiles files = read("list.csv", CLEAN.replace(right, wrong).getBytes(UTF_8));
    assertThat(files.notes().faults()).anySatisfy(each -> assertThat(each).startsWith(fault));
    assertThat(files.organizations()).isEmpty();
  }

  @Test
  void headingsAloneWouldRetireEverythingAndAreRefused() {
    assertThat(read("list.csv", "Organization,Service\n".getBytes(UTF_8)).notes().faults())
        .containsExactly("list.csv: it has no service");
  }

  @Test
  void aZipThatUnpacksToTooMuchIsRefused() throws IOException {
    assertThat(
            read(
                    "big.zip",
                    zip(Map.of("services.csv", new Bytes(new byte[DirectoryFiles.MOST_BYTES + 1]))))
                .notes()
                .faults())
        .singleElement()
        .asString()
        .contains("at most, once it is unpacked");
  }

  @Test
  void thePublishedExampleIsTheSameServiceAsFolderZipAndJson() throws IOException {
    Map<String, Bytes> folder = filesIn(Shared.path("samples/hsds/3.0-csv"));
    assertThat(taken(read("hsds.zip", zip(folder)))).isEqualTo(taken(read(folder)));
    for (DirectoryFiles files :
        List.of(
            read(folder), read("service.json", Shared.bytes("samples/hsds/service_full.json")))) {
      ListedOrganization organization = taken(files).get(0);
      Listing service = organization.services().get(0);
      assertThat(List.of(organization.name(), service.id(), service.name(), service.get(LANGUAGES)))
          .containsExactly(
              "Example Organization Inc.",
              "ac148810-d857-441c-9679-408f346de14b",
              "Community Counselling",
              "ur");
      assertThat(service.get(HOURS)).contains("Thursday, Friday", "10:00–18:00");
      assertThat(organization.sitesOf(service))
          .singleElement()
          .satisfies(site -> assertThat(site.address()).startsWith("1-30 Main Street"));
    }
  }

  @Test
  void version1IsRead() throws IOException {
    ListedOrganization organization = taken(read(filesIn(Shared.path("samples/hsds/1.1")))).get(0);
    assertThat(organization.own().get(URL)).isEqualTo("http://example.com");
    assertThat(organization.services())
        .anySatisfy(
            service ->
                assertThat(organization.sitesOf(service))
                    .extracting(Listing::name)
                    .contains("Sanctuary on 5th Street"));
  }

  @Test
  void aCategoryHasTheNeedOfTheTermAboveItAndAFaultInHsdsNamesItsPlace() {
    Map<String, String> files =
        new HashMap<>(
            Map.of(
                "organizations.csv",
                "id,name\n1,Example\n",
                "services.csv",
                "id,organization_id,name\n1,1,Boxes\n",
                "taxonomy.csv",
                "id,name,parent_id\n1,Food,\n2,Pantries,1\n",
                "services_taxonomy.csv",
                "service_id,taxonomy_id\n1,2\n"));
    Supplier<DirectoryFiles> read =
        () -> read(Maps.transformValues(files, text -> new Bytes(text.getBytes(UTF_8))));
    assertThat(taken(read.get()).get(0).services().get(0).values())
        .containsEntry(NEEDS, "food-insecurity")
        .containsEntry(CATEGORIES, "\tPantries");
    files.put(
        "services.csv", "id,organization_id,name,status\n1,1,Boxes,open\n1,1,Bags,\n2,9,Rides,\n");
    assertThat(read.get().notes().faults())
        .containsExactly(
            "services.csv:2, column status: \"open\" is not one of active, temporarily closed,"
                + " inactive, defunct",
            "services.csv:3, column id: services.csv:2 has the same id",
            "services.csv:4, column organization_id: no organisation has the id \"9\"");
  }

  @Test
  void anExportOpensAsTextAndComesBackAsItWas(@TempDir Path folder) throws IOException {
    List<ListedOrganization> first =
        taken(
            read(
                "list.csv",
                """
                Organization,Service,Need,ZIP codes,Languages,Phone,Hours,What to bring,Site,Address,City,Capacity,Description,Area served
                =1+1,@Boxes,Food,04401 04402,"Somali, Elvish",+1 207 555 0101,Mondays,A bag,Hall,1 Example Way,Exampleton,Waitlist,"Tins
                - and bread",The valley
                """
                    .getBytes(UTF_8)));
    HsdsExport export = new HsdsExport();
    first.forEach(export::add);
    export.writeTo(folder);
    assertThat(Files.readString(folder.resolve("organizations.csv"))).contains(",'=1+1");
    assertThat(Files.readAllLines(folder.resolve("addresses.csv"))).hasSize(2);
    assertThat(taken(read(filesIn(folder)))).isEqualTo(first);
    Files.move(folder.resolve("services.csv"), folder.resolve("offers.csv"));
    Path descriptor = folder.resolve("datapackage.json");
    Files.writeString(
        descriptor, Files.readString(descriptor).replace("services.csv", "offers.csv"));
    assertThat(taken(read(filesIn(folder)))).isEqualTo(first);
  }

  @Test
  void aWholeNumberMayHaveAPoint() {
    String json =
        """
        {"id": "ac148810-d857-441c-9679-408f346de14b", "name": "Meals", "status": "active",
         "phones": [{"id": "1", "number": "207-555-0101", "extension": 100.0}],
         "organization": {"id": "d9d5e0f5-d3ce-4f73-9a2f-4dd0ecc6c610", "name": "Example"}}
        """;
    assertThat(
            taken(read("list.json", json.getBytes(UTF_8)))
                .get(0)
                .services()
                .get(0)
                .get(ListingField.PHONE))
        .isEqualTo("207-555-0101 ext. 100");
  }
}
