package io.referralgateway.web.report;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.collect.Comparators;
import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.report.Dimension;
import io.referralgateway.operations.report.NeedReport;
import io.referralgateway.operations.report.NeedRow;
import io.referralgateway.operations.report.ReferralReport;
import io.referralgateway.operations.report.ReportRow;
import io.referralgateway.referral.Party;
import io.referralgateway.security.Actor;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.directory.UnmetNeedStore;
import io.referralgateway.store.operations.ReportFacts;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseBody;

/**
 * The report as a page, as CSV and as JSON. An operator's covers all partners, and staff's their
 * own.
 */
@Controller
@ConditionalOnWebApplication
final class ReportPages {
  private static final int USUAL_MONTHS = 12;
  private static final int MOST_POSTAL_CODES = 50;

  private final Setup setup;
  private final ReportFacts facts;
  private final AuditTrail audit;
  private final UnmetNeedStore unmet;

  ReportPages(Setup setup, ReportFacts facts, AuditTrail audit, UnmetNeedStore unmet) {
    this.unmet = unmet;
    this.setup = setup;
    this.facts = facts;
    this.audit = audit;
  }

  @GetMapping({"/console/reports", "/inbox/reports"})
  String page(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      Model model,
      HttpServletResponse response) {
    Actor actor = Actor.of(signedIn);
    SearchForm asked = withUsualSide(actor, new SearchForm(given));
    if (!asked.dayFault().isEmpty()) {
      response.setStatus(400);
      model.addAttribute("search", asked);
      return "report";
    }
    SearchForm search = withUsualStart(actor, asked.values());
    ReferralReport.Scope scope = scope(actor, search);
    ReferralReport report = new ReferralReport(facts, scope, Instant.now());
    NeedReport needs = new NeedReport(facts, scope);
    ReportRow total = report.total();
    Map<Dimension, List<ReportRow>> tables =
        Maps.toMap(List.of(Dimension.values()), each -> report.by(Set.of(each)));
    model
        .addAttribute("search", search)
        .addAttribute("total", total)
        .addAttribute(
            "unmet",
            unmet.during(
                search.days(DisplayFormats.of(actor, setup).zone()),
                actor.isStaff() ? actor.partner() : search.value("partner")))
        .addAttribute("tables", tables)
        .addAttribute("byNeed", needs.by(true, false))
        .addAttribute(
            "byPostalCode",
            needs.by(false, true).stream()
                .sorted(Comparator.comparing(NeedRow::needs).reversed())
                .limit(MOST_POSTAL_CODES)
                .toList())
        .addAttribute("words", new ReportWords(DisplayFormats.of(actor, setup)))
        .addAttribute("funnel", Charts.funnel(total))
        .addAttribute("trend", Charts.trend(requireNonNull(tables.get(Dimension.MONTH))));
    return "report";
  }

  @GetMapping({"/console/reports/referrals.csv", "/inbox/reports/referrals.csv"})
  void csv(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletResponse response)
      throws IOException {
    ReportCsv.write(rows(Actor.of(signedIn), given), dimensions(given), response);
  }

  @GetMapping("/api/reports/referrals")
  @ResponseBody
  @Nullable Map<String, List<ReportRow>> api(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      @RequestHeader(name = "Accept", defaultValue = "") String accept,
      HttpServletResponse response)
      throws IOException {
    response.addHeader("Vary", "Accept");
    if (prefersCsv(accept)) {
      csv(signedIn, given, response);
      return null;
    }
    return Map.of("rows", rows(Actor.of(signedIn), given));
  }

  @GetMapping({"/console/reports/needs.csv", "/inbox/reports/needs.csv"})
  void needsCsv(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletResponse response)
      throws IOException {
    ReportCsv.writeNeeds(needRows(Actor.of(signedIn), given), response);
  }

  @GetMapping("/api/reports/needs")
  @ResponseBody
  @Nullable Map<String, List<NeedRow>> needsApi(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      @RequestHeader(name = "Accept", defaultValue = "") String accept,
      HttpServletResponse response)
      throws IOException {
    response.addHeader("Vary", "Accept");
    if (prefersCsv(accept)) {
      needsCsv(signedIn, given, response);
      return null;
    }
    return Map.of("rows", needRows(Actor.of(signedIn), given));
  }

  private static boolean prefersCsv(String accept) {
    try {
      return MediaType.parseMediaTypes(accept).stream()
          .filter(type -> type.getSubtype().matches("csv|json"))
          .max(Comparator.comparing(MediaType::getQualityValue))
          .filter(type -> type.getSubtype().equals("csv"))
          .isPresent();
    } catch (InvalidMediaTypeException e) {
      throw RequestException.badRequest("the Accept header cannot be read");
    }
  }

  private List<ReportRow> rows(Actor actor, Map<String, String> given) {
    Set<Dimension> dimensions = dimensions(given);
    return new ReferralReport(facts, scope(actor, withUsualStart(actor, given)), Instant.now())
        .by(dimensions);
  }

  private List<NeedRow> needRows(Actor actor, Map<String, String> given) {
    Set<String> by =
        Set.copyOf(
            Splitter.on(',')
                .trimResults()
                .splitToList(Texts.first(new SearchForm(given).value("by"), "need,postalCode")));
    if (!Set.of("need", "postalCode").containsAll(by) && !by.equals(Set.of("none"))) {
      throw RequestException.badRequest(
          "by must be none, need, postalCode, or the last two with a comma between them");
    }
    return new NeedReport(facts, scope(actor, withUsualStart(actor, given)))
        .by(by.contains("need"), by.contains("postalCode"));
  }

  private ReferralReport.Scope scope(Actor actor, SearchForm search) {
    ZoneId zone = DisplayFormats.of(actor, setup).zone();
    TimeSpan made = search.days(zone);
    if (!made.from().isBefore(made.until())) {
      throw RequestException.badRequest("until must not be before from");
    }
    audit.read(actor.name(), "read a report", List.of(""));
    return new ReferralReport.Scope(
        made,
        zone,
        actor.isStaff() ? actor.partner() : search.value("partner"),
        side(search),
        actor.isStaff());
  }

  /** What an organisation has achieved and what it has asked of others do not add up. */
  private SearchForm withUsualSide(Actor actor, SearchForm search) {
    return actor.isStaff() && search.value("side").isEmpty()
        ? search.plus(
            "side", DisplayFormats.of(actor, setup).receives(actor.partner()) ? "received" : "sent")
        : search;
  }

  private static @Nullable Party side(SearchForm search) {
    return switch (search.value("side")) {
      case "" -> null;
      case "sent" -> Party.REFERRER;
      case "received" -> Party.RECIPIENT;
      default -> throw RequestException.badRequest("side must be sent or received");
    };
  }

  private SearchForm withUsualStart(Actor actor, Map<String, String> given) {
    SearchForm search = new SearchForm(given);
    ZoneId zone = DisplayFormats.of(actor, setup).zone();
    Instant last = Comparators.min(search.days(zone).until().minusMillis(1), Instant.now());
    return search.value("from").isEmpty()
        ? search.plus(
            "from",
            YearMonth.from(last.atZone(zone)).minusMonths(USUAL_MONTHS - 1).atDay(1).toString())
        : search;
  }

  private static Set<Dimension> dimensions(Map<String, String> given) {
    String by = new SearchForm(given).value("by");
    if (by.isEmpty() || by.equals("none")) {
      return by.isEmpty() ? EnumSet.allOf(Dimension.class) : Set.of();
    }
    return Splitter.on(',')
        .trimResults()
        .splitToStream(by)
        .map(
            word ->
                Dimension.named(word)
                    .orElseThrow(
                        () ->
                            RequestException.badRequest(
                                "by must be none, or any of month, referrer, recipient and service"
                                    + " with commas between them")))
        .collect(Collectors.toCollection(() -> EnumSet.noneOf(Dimension.class)));
  }
}
