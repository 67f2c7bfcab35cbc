import java.util.Locale;
import java.util.Random;

/** Prints made-up house sales: {@code java examples/Houses.java > examples/houses.csv}. */
final class Houses {
    private Houses() {}

    public static void main(String[] args) {
        Random random = new Random(7);
        String[] districts = {"centre", "harbour", "hills", "suburb"};
        double[] premiums = {45, 45, 20, 0};
        System.out.println("area,rooms,age,garden,station_km,district,door_number,windows,price");
        for (int house = 0; house < 400; house++) {
            int area = 45 + random.nextInt(140);
            int rooms = Math.max(1, (int) Math.round(area / 30.0 + 0.7 * random.nextGaussian()));
            int age = random.nextInt(90);
            int district = random.nextInt(districts.length);
            int garden = random.nextInt(40 + 120 * district);
            double station = 0.2 + random.nextDouble() * (2 + district);
            // Rooms, the door's number and the windows have no effect of their own.
            double price = 80
                    + 2.1 * area
                    - 0.6 * age
                    + 0.08 * garden
                    - 9 * station
                    + premiums[district]
                    + 25 * random.nextGaussian();
            System.out.printf(
                    Locale.ROOT,
                    "%d,%d,%d,%d,%.1f,%s,%d,%d,%.1f%n",
                    area,
                    rooms,
                    age,
                    garden,
                    station,
                    districts[district],
                    1 + random.nextInt(120),
                    rooms + random.nextInt(5),
                    price);
        }
    }
}
