package io.referralgateway.operations.report;

import java.math.BigDecimal;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The figures of some referrals. docs/reports.md defines each. What the row is not split by is
 * null, as is a share or a median of nothing.
 */
public record ReportRow(
    @Nullable String month,
    @Nullable String referrer,
    @Nullable String recipient,
    @Nullable String service,
    int referrals,
    int accepted,
    int closed,
    int completed,
    int declined,
    @Nullable BigDecimal shareAccepted,
    @Nullable BigDecimal shareClosed,
    @Nullable BigDecimal medianHoursToAccept,
    @Nullable BigDecimal medianHoursToClose,
    Map<String, Integer> outcomes,
    Map<String, Integer> declineReasons) {}
