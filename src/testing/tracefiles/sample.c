static int sign(int value)
{
	if (value < 0) {
		return -1;
	}
	return value > 0 && value < 100;
}

int unused(int a, int b)
{
	return a > b ? a : b;
}

int main(void)
{
	int total = 0;
	for (int i = 0; i < 3; i++) {
		total += sign(i);
	}
	return total != 2;
}
