import java.util.Locale;
import java.util.Random;

/** Prints made-up wages, policies or patients: {@code java examples/Records.java wages > examples/wages.csv}. */
final class Records {
    private static final Random RANDOM = new Random(7);

    private Records() {}

    public static void main(String[] args) {
        switch (args[0]) {
            case "wages" -> wages();
            case "policies" -> policies();
            default -> patients();
        }
    }

    private static void print(String format, Object... values) {
        System.out.printf(Locale.ROOT, format + "%n", values);
    }

    private static double waiting(double rate) {
        return -Math.log(RANDOM.nextDouble()) / rate;
    }

    /** Abler workers train more, so a fit without their effects overstates what training brings. */
    private static void wages() {
        print("worker,firm,year,training,union,log_wage");
        for (int worker = 1; worker <= 100; worker++) {
            double ability = 0.3 * RANDOM.nextGaussian();
            int firm = RANDOM.nextInt(12);
            for (int year = 0; year < 6; year++) {
                firm = RANDOM.nextInt(5) == 0 ? RANDOM.nextInt(12) : firm;
                double training = Math.max(0, 2 + 3 * ability + RANDOM.nextGaussian());
                int union = RANDOM.nextInt(3) / 2;
                double wage =
                        3 + ability + 0.03 * (firm + year + training) + 0.08 * union + 0.1 * RANDOM.nextGaussian();
                print("%d,%d,%d,%.1f,%d,%.3f", worker, firm + 1, 2015 + year, training, union, wage);
            }
        }
    }

    private static void policies() {
        String[] regions = {"city", "coast", "country", "town"};
        double[] risks = {0.5, -0.1, -0.5, 0};
        print("age,power,region,years,claims,cost");
        for (int policy = 0; policy < 1500; policy++) {
            int age = 18 + RANDOM.nextInt(60);
            int power = 50 + RANDOM.nextInt(150);
            int region = RANDOM.nextInt(regions.length);
            double years = (1 + RANDOM.nextInt(20)) / 10.0;
            double rate = Math.exp(-0.8 - 0.02 * age + 0.006 * power + risks[region]);
            int claims = 0;
            double cost = 0;
            for (double time = waiting(rate); time < years; time += waiting(rate)) {
                claims++;
                cost += 100 + waiting(1.0 / (500 + 4 * power));
            }
            print("%d,%d,%s,%.1f,%d,%.0f", age, power, regions[region], years, claims, cost);
        }
    }

    /** The weight has no effect. */
    private static void patients() {
        print("age,weight,marker,treated,hospital,months,died");
        for (int patient = 0; patient < 400; patient++) {
            int age = 40 + RANDOM.nextInt(45);
            double marker = RANDOM.nextGaussian();
            int treated = RANDOM.nextInt(2);
            int hospital = RANDOM.nextInt(2);
            double death = waiting(Math.exp(-6 + 0.04 * age + 0.6 * marker - 0.7 * treated + 0.4 * hospital));
            int end = 24 + RANDOM.nextInt(48);
            print(
                    "%d,%d,%.2f,%d,%s,%.0f,%d",
                    age,
                    55 + RANDOM.nextInt(45),
                    marker,
                    treated,
                    hospital == 0 ? "east" : "west",
                    Math.ceil(Math.min(death, end)),
                    death < end ? 1 : 0);
        }
    }
}
