package io.referralgateway.config;

import com.google.common.base.Throwables;
import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.binding.StrictBinding;
import io.referralgateway.config.check.AccessCheck;
import io.referralgateway.config.check.DisclosureCheck;
import io.referralgateway.config.check.SettingsCheck;
import io.referralgateway.config.keys.TlsBundles;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.direct.payload.PayloadContext;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.MappingProblems;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.format.mapping.RecipientRule;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.RecipientFinder;
import io.referralgateway.partner.disclosure.Disclosure;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.referral.need.RequestNeeds;
import io.referralgateway.referral.privacy.Part2Notice;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.core.env.AbstractEnvironment;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.yaml.snakeyaml.error.MarkedYAMLException;

/**
 * A checked configuration, with the partners and code tables that it names.
 *
 * @param settings as they were at the start; the partners that are in force are those of {@code
 *     directory}
 * @param files null where there is no file
 * @param warnings what works as configured but is probably not meant
 */
public record Setup(
    Settings settings,
    PartnerDirectory directory,
    Mappings mappings,
    TlsBundles tls,
    @Nullable ConfigFiles files,
    List<String> warnings) {

  /** A partner's settings and its tables, as they were in force at some moment. */
  public record PartnerVersion(Partner partner, CodeTables tables) {}

  /** Reads a file as Spring Boot would, but without starting an application. */
  public static Setup load(Path file) {
    ConfigurableEnvironment environment = environmentOf(file);
    Setup setup = from(environment, ConfigFiles.of(file, environment));
    if (setup.directory().all().isEmpty()) {
      throw new ConfigurationException(file + ": gateway.partners: there is no partner");
    }
    return setup;
  }

  /** Every key of a file, the site's own too, with the variables of the process. */
  public static ConfigurableEnvironment environmentOf(Path file) {
    if (!Files.isRegularFile(file) || !Files.isReadable(file)) {
      throw new ConfigurationException(file + ": no such file, or it cannot be read");
    }
    StandardEnvironment environment = new StandardEnvironment();
    environment
        .getPropertySources()
        .addFirst(
            new MapPropertySource("command", Map.of("spring.config.location", locationOf(file))));
    try {
      ConfigDataEnvironmentPostProcessor.applyTo(environment);
    } catch (RuntimeException e) {
      throw new ConfigurationException(unreadable(file, e));
    }
    ConfigurationPropertySources.attach(environment);
    return environment;
  }

  /** The defaults and the built-in code tables, with no partner. */
  public static Setup none() {
    ConfigurableEnvironment empty = new AbstractEnvironment() {};
    ConfigurationPropertySources.attach(empty);
    return from(empty, null);
  }

  private static Setup from(Environment environment, @Nullable ConfigFiles files) {
    ConfigProblems problems =
        new ConfigProblems(
            files == null ? "defaults" : files.main().toString(),
            ConfigurationPropertySources.get(environment));
    Settings settings = StrictBinding.bind(environment, problems);
    PartnerDirectory directory = new PartnerDirectory(settings.partners());
    SettingsCheck.check(settings, directory, problems);
    TlsBundles tls = TlsBundles.of(environment, problems);
    new AccessCheck(settings, directory, tls, problems).run();
    Path folder =
        Optional.ofNullable(settings.mappingsDir())
            .map(Path::of)
            .filter(Files::isDirectory)
            .orElse(null);
    Mappings mappings =
        new Mappings(
            folder,
            settings.partners().keySet(),
            new MappingProblems(problems.problems(), problems.warnings()));
    directory
        .all()
        .forEach(
            partner ->
                DisclosureCheck.check(
                    partner, mappings.forPartner(partner.id()).useCases(), problems));
    directory
        .all()
        .forEach(
            partner ->
                mappings.forPartner(partner.id()).recipientRules().stream()
                    .filter(
                        rule ->
                            rule.ofPartner()
                                && !partner.lists(rule.recipient())
                                && !partner.referring().refersToDirectory())
                    .forEach(
                        rule ->
                            problems.warn(
                                partner.key("refers-to"),
                                "does not list "
                                    + rule.recipient()
                                    + ", so the rule at "
                                    + rule.origin()
                                    + " is skipped")));
    if (!problems.problems().isEmpty()) {
      throw new ConfigurationException(problems.problems());
    }
    return new Setup(settings, directory, mappings, tls, files, List.copyOf(problems.warnings()));
  }

  /** The recipient of a new referral. Empty means that the referral is to be held. */
  public Optional<Partner> chooseRecipient(Partner sender, Request request) {
    return new RecipientFinder(directory, sender)
        .choose(
            request,
            rulesMetBy(sender, request)
                .flatMap(
                    rule ->
                        rule.asksTheDirectory()
                            ? offering(sender, request)
                            : Stream.of(rule.recipient())));
  }

  /** Nobody is chosen for a request whose need or whose patient's ZIP code is not known. */
  private Stream<String> offering(Partner sender, Request request) {
    RequestValues values = new RequestValues(request);
    List<String> needs = values.needs(mappings.forPartner(sender.id()).sdohDomains());
    return values
        .of("postal-code")
        .filter(
            code ->
                code.matches("\\d{5}")
                    && !needs.isEmpty()
                    && sender.referring().refersToDirectory())
        .limit(1)
        .flatMap(code -> directory.offering(needs, code));
  }

  /** The rules for choosing a recipient that a request meets, the first that counts first. */
  public Stream<RecipientRule> rulesMetBy(Partner sender, Request request) {
    RequestValues values = new RequestValues(request);
    return mappings.forPartner(sender.id()).recipientRules().stream()
        .filter(rule -> rule.condition().holds(values::of));
  }

  public NeedTables needTables(String sender) {
    return mappings.forPartner(sender).needs();
  }

  /**
   * A recipient of the minimum is told of each need, so for it none is taken from the rest of the
   * chart.
   */
  public List<String> needsOf(Referral referral) {
    RequestNeeds needs =
        new RequestNeeds(referral.request().content().view(), needTables(referral.referrer()));
    return directory.recipientOf(referral).filter(Partner::receivesMinimum).isPresent()
        ? needs.asked()
        : needs.askedOrFound();
  }

  /** It equals an earlier one if no edit has since been taken up that bears on this partner. */
  public PartnerVersion versionOf(Partner partner) {
    return new PartnerVersion(partner, mappings.forPartner(partner.id()));
  }

  /** What a recipient may have, by the tables that are in force now. */
  public Disclosure disclosureTo(Partner recipient) {
    return new Disclosure(
        recipient,
        mappings.forPartner(recipient.id()).useCases(),
        id -> needTables(id).answers(),
        part2Notice());
  }

  public Part2Notice part2Notice() {
    return new Part2Notice(settings.part2Notice());
  }

  public PayloadContext payloadContext() {
    DirectSettings direct = settings.direct();
    return new PayloadContext(
        directory,
        mappings,
        settings.limits().payload(),
        link -> direct.addresses(direct.wayTo(link), directory));
  }

  /** The validators that this configuration calls for. */
  public GuideValidators validators() {
    return new GuideValidators(
        settings.guides().stream()
            .collect(
                Collectors.toMap(
                    Settings.PublishedGuide::id,
                    guide -> guide.packages().stream().map(Path::of).toList())));
  }

  /** The file as a value of {@code spring.config.location}. Any name but *.properties is YAML. */
  public static String locationOf(Path file) {
    String path = file.toAbsolutePath().toString();
    return "file:" + path + (path.matches(".*\\.(ya?ml|properties)") ? "" : "[.yaml]");
  }

  /** The parser's own message quotes the faulty line, which may hold a token. */
  private static String unreadable(Path file, RuntimeException failure) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof MarkedYAMLException yaml && yaml.getProblemMark() != null) {
        return "%s:%d: not valid YAML: %s"
            .formatted(file, yaml.getProblemMark().getLine() + 1, yaml.getProblem());
      }
      if (cause instanceof CharacterCodingException) {
        return file + ": the file is not UTF-8; save it as UTF-8";
      }
    }
    return file + ": " + Throwables.getRootCause(failure).getMessage();
  }
}
