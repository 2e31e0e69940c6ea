package io.referralgateway;

import static com.tngtech.archunit.base.DescribedPredicate.alwaysTrue;
import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.equivalentTo;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.junit.AnalyzeClasses;
import com.tngtech.archunit.junit.ArchTest;
import com.tngtech.archunit.lang.ArchRule;
import io.referralgateway.app.server.GatewayServer;
import io.referralgateway.referral.Format;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.DeskSearch;
import io.referralgateway.store.referral.ReferralLinks;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.referral.ReferralStore;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.camel.component.hl7.HL7Charset;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.stereotype.Component;

/** The layout that docs/architecture.md describes. */
@AnalyzeClasses(
    packages = "io.referralgateway",
    importOptions = ImportOption.DoNotIncludeTests.class)
class ArchitectureTest {
  /** From the top down. */
  private static final String[] LAYERS =
      packages(
          "app",
          "web",
          "operations",
          "channel",
          "security",
          "flow",
          "store",
          "translate",
          "config",
          "format",
          "partner",
          "text",
          "referral");

  @ArchTest
  static final ArchRule everyClassIsInALayer =
      classes().that().doNotHaveSimpleName("package-info").should().resideInAnyPackage(LAYERS);

  @ArchTest
  static void aLayerUsesOnlyThoseBelowIt(JavaClasses all) {
    for (int layer = 1; layer < LAYERS.length; layer++) {
      noClasses()
          .that()
          .resideInAPackage(LAYERS[layer])
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(Arrays.copyOf(LAYERS, layer))
          .check(all);
    }
  }

  @ArchTest
  static final ArchRule everyBeanIsWhereSpringLooks =
      classes()
          .that()
          .areMetaAnnotatedWith(Component.class)
          .should()
          .resideInAnyPackage(
              Stream.of(
                      GatewayServer.class
                          .getAnnotation(SpringBootApplication.class)
                          .scanBasePackages())
                  .map(name -> name + "..")
                  .toArray(String[]::new));

  @ArchTest
  static final ArchRule packagesHaveNoCycles =
      slices().matching("io.referralgateway.(**)").should().beFreeOfCycles();

  @ArchTest
  static final ArchRule theFlowKnowsNoFormatOrProtocol =
      noClasses()
          .that()
          .resideInAnyPackage(packages("flow"))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              "io.referralgateway.format..",
              "ca.uhn.hl7v2..",
              "ca.uhn.fhir.rest..",
              "io.netty..",
              "jakarta.mail..",
              "jakarta.jms..",
              "org.apache.http..",
              "org.apache.camel.component..");

  @ArchTest
  static final ArchRule theFlowNamesNoFormat =
      noClasses()
          .that()
          .resideInAnyPackage(packages("flow"))
          .should()
          .accessTargetWhere(
              describe(
                  "a constant of Format",
                  access ->
                      access instanceof JavaFieldAccess
                          && access.getTargetOwner().isEquivalentTo(Format.class)));

  @ArchTest
  static final ArchRule replayKnowsNoProtocol =
      noClasses()
          .that()
          .haveSimpleName("MessageReplay")
          .should()
          .dependOnClassesThat()
          .resideInAPackage("io.referralgateway.channel.*..");

  /** A Direct message carries the other formats, so its payload alone may use them. */
  @ArchTest
  static final ArchRule aFormatKnowsNoOtherFormat =
      slices()
          .matching("io.referralgateway.format.(hl7v2|fhir|cda|direct|plain)..")
          .should()
          .notDependOnEachOther()
          .ignoreDependency(resideInAPackage("..format.direct.payload"), alwaysTrue());

  /**
   * A site's route and a folder carry other protocols' formats, the inbox and plain JSON update a
   * Task, and Direct shares the mail server's settings.
   */
  @ArchTest
  static final ArchRule aProtocolKnowsNoOtherProtocol =
      slices()
          .matching("io.referralgateway.channel.(*)..")
          .should()
          .notDependOnEachOther()
          .ignoreDependency(
              resideInAPackage("..channel.site"),
              resideInAnyPackage("..channel.hl7v2", "..channel.fhir", "..channel.plain"))
          .ignoreDependency(
              resideInAnyPackage("..channel.hl7v2", "..channel.plain"),
              resideInAPackage("..channel.folder"))
          .ignoreDependency(
              resideInAnyPackage("..channel.inbox", "..channel.plain"),
              resideInAPackage("..channel.fhir"))
          .ignoreDependency(
              resideInAPackage("..channel.direct"), resideInAPackage("..channel.email"));

  /**
   * Camel's HL7Charset is a plain enum of HL7 table 0211, which HAPI lacks, and Spring Web
   * Services' SOAP messages are made in memory.
   */
  @ArchTest
  static final ArchRule formatsAndTheReferralNeedNoServer =
      noClasses()
          .that()
          .resideInAnyPackage(packages("translate", "format", "text", "referral"))
          .should()
          .dependOnClassesThat(
              resideInAnyPackage("org.apache.camel..", "org.springframework..", "jakarta.jms..")
                  .and(not(equivalentTo(HL7Charset.class)))
                  .and(
                      not(
                          resideInAnyPackage(
                              "org.springframework.ws.soap..", "org.springframework.ws.mime"))));

  @ArchTest
  static final ArchRule theReferralKnowsNoHl7v2 =
      noClasses()
          .that()
          .resideInAnyPackage(packages("referral"))
          .should()
          .dependOnClassesThat()
          .resideInAPackage("ca.uhn.hl7v2..");

  @ArchTest
  static final ArchRule sqlIsInTheStore =
      noClasses()
          .that()
          .resideOutsideOfPackages(packages("store"))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage("org.springframework.jdbc..", "java.sql..", "javax.sql..");

  /**
   * Whatever writes for a partner has no way to a referral but the gate. The dispatcher reads one
   * to decide on a try, and the receivers to find the one that a message is about.
   */
  @ArchTest
  static final ArchRule whatAPartnerGetsComesThroughTheGate =
      noClasses()
          .that()
          .resideInAnyPackage(
              "io.referralgateway.flow.delivery",
              "io.referralgateway.channel..",
              "io.referralgateway.web",
              "io.referralgateway.web.inbox",
              "io.referralgateway.web.plain")
          .and()
          .haveNameNotMatching(
              ".*\\.(DisclosureGate|DeskLists|Dispatcher|\\w+Receiver|PartnerTaskFetcher|ReferrerTaskInterpreter)(\\$.+)?")
          .should()
          .dependOnClassesThat()
          .belongToAnyOf(
              ReferralStore.class, ReferralLinks.class, MessageStore.class, MessageSearch.class)
          .orShould()
          .dependOnClassesThat()
          .areAssignableTo(ReferralSearch.class)
          .orShould()
          .dependOnClassesThat()
          .areAssignableTo(DeskSearch.class);

  private static String[] packages(String... names) {
    return Stream.of(names).map(name -> "io.referralgateway." + name + "..").toArray(String[]::new);
  }
}
